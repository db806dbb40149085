import { Source } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";

/** Two sockets in memory, which need no server. */
export function socketPair() {
  const ends = [new EventTarget(), new EventTarget()];
  const tell = (end, event) => void setImmediate(() => end.dispatchEvent(event));
  return ends.map((end, i) =>
    Object.assign(end, {
      readyState: 1,
      bufferedAmount: 0,
      send: (data) => tell(ends[1 - i], new MessageEvent("message", { data })),
      close: () => tell(ends[1 - i], new Event("close")),
    }),
  );
}

export function portPair() {
  const { port1, port2 } = new MessageChannel();
  return [port1, port2];
}

/**
 * An operator that sends its source across a connection. An error arrives as a copy, so the original
 * is put back, and a source that was never opened is cancelled from here.
 */
export const roundTrip = (createPair, options) => (source) =>
  new Source((subscriber) => {
    const [serverEnd, clientEnd] = createPair();
    let failure;
    let isOpened = false;
    const onError = (reason) => (failure = { reason });
    const server = serveSources(
      serverEnd,
      { input: () => ((isOpened = true), source) },
      { onError },
    );
    const remote = remoteSources(clientEnd, { ...options, autoClose: true });
    const release = async (reason) => {
      await server.closed;
      if (isOpened) return;
      isOpened = true;
      await source.connect({ next() {}, error() {}, complete() {} }).cancel(reason);
    };
    const subscription = remote.source("input").connect({
      next: (events) => subscriber.next(events),
      complete: () => subscriber.complete(),
      error(reason) {
        void release(reason);
        subscriber.error(failure ? failure.reason : reason);
      },
    });
    return {
      request: (count) => subscription.request(count),
      cancel: (reason) => subscription.cancel(reason).then(() => release(reason)),
    };
  });
