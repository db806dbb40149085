import { Stream } from "node:stream";

const END = Symbol("end");

/**
 * A classic Node stream, as the package `through` makes one: it has no `read` and no iterator, and
 * emits at once unless it is paused. `transform` gives the outputs of each write.
 */
export function classicStream(transform = (event) => [event]) {
  const queue = [];
  const stream = Object.assign(new Stream(), {
    readable: true,
    writable: true,
    paused: false,
    destroyedWith: [],
    write(event) {
      queue.push(...transform(event));
      drain();
      return !stream.paused;
    },
    end() {
      stream.writable = false;
      queue.push(END);
      drain();
    },
    pause: () => void (stream.paused = true),
    resume() {
      stream.paused = false;
      drain();
      if (!stream.paused) stream.emit("drain");
    },
    destroy(reason?) {
      stream.destroyedWith.push(reason);
      stream.readable = stream.writable = false;
      queue.length = 0;
      stream.emit("close");
    },
  });

  function drain() {
    while (queue.length > 0 && !stream.paused) {
      const event = queue.shift();
      if (event !== END) {
        stream.emit("data", event);
      } else {
        stream.readable = false;
        stream.emit("end");
        stream.emit("close");
      }
    }
  }
  return stream;
}
