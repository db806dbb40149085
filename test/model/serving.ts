// Sinks that serve the ids of a stream as NDJSON or a JSON array. Padding makes writes fill up.
import { EventEmitter } from "node:events";
import { respond, toResponse } from "headgate/http";
import { hg } from "./api.js";
import { idOf } from "./events.js";

function planBody(world) {
  const {
    format,
    padding = 0,
    heartbeat,
  } = world.note({
    format: world.pick("ndjson", "json"),
    padding: world.pick(undefined, 20_000),
    heartbeat: world.pick(undefined, 30),
  });
  const text = "x".repeat(padding);
  const toRows = (source) => source.pipe(hg.map((event) => [idOf(event), text]));
  return { toRows, options: { format, heartbeat } };
}

function idsIn(bytes) {
  const rows = new TextDecoder().decode(bytes).matchAll(/\[([^[,]+),"/g);
  return Array.from(rows, ([, id]) => parseInt(id));
}

export const servingSinks = {
  toResponse(world) {
    world.sinkAwaitsCleanUp = false;
    const pace = world.planPace();
    const { toRows, options } = planBody(world);
    async function drain(source, { see }) {
      for await (const bytes of toResponse(toRows(source), options).body) {
        if (see(idsIn(bytes))) break;
        await pace();
      }
    }
    return { exits: ["throw", "cancel"], drain };
  },

  respond(world, expected) {
    world.sinkAwaitsCleanUp = false;
    const pace = world.planPace();
    const { toRows, options } = planBody(world);
    function drain(source, { see, signal }) {
      const close = () => void response.emit("close");
      const response = Object.assign(new EventEmitter(), {
        headersSent: false,
        hasHeader: () => false,
        setHeader() {},
        write(bytes, written) {
          response.headersSent = true;
          if (see(idsIn(bytes))) close();
          const wait = pace(written);
          wait?.then(() => response.emit("drain"));
          return !wait;
        },
        end: () => pace(close),
        destroy: close,
      });
      // When the signal aborts after the input has failed, either error is right.
      return respond(toRows(source), response, { ...options, signal }).catch((reason) => {
        throw signal?.aborted && expected.errors.includes(reason) ? signal.reason : reason;
      });
    }
    return { exits: ["cancel", "abort", "abortLater"], drain };
  },
};
