// Checked by tsc against the built declarations, and never run.
import { deserialize, serialize } from "node:v8";
import * as threads from "node:worker_threads";
import { from, type Source, type WorkContext } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { of } from "rxjs";
import { expectTypeOf } from "vitest";
import * as ws from "ws";

// Every kind of port is taken as it is.
for (const port of [
  new MessageChannel().port1,
  new threads.MessageChannel().port1,
  new threads.Worker("./worker.js"),
  threads.parentPort,
  new Worker("./worker.js"),
  self,
  new WebSocket("ws://127.0.0.1"),
  new ws.WebSocket("ws://127.0.0.1"),
]) {
  serveSources(port, { idle: (_, { signal }) => [signal.aborted] });
  remoteSources(port, { codec: { encode: serialize, decode: deserialize } });
  remoteSources(port, { codec: { encode: JSON.stringify, decode: JSON.parse } });
}
// @ts-expect-error -- a URL is no port
remoteSources("ws://127.0.0.1");

const sources = {
  none: () => of("a"),
  optional: (start = 0) => from([start]),
  promised: async (query: { id: string }, _: WorkContext) => [query],
  async *generated(count: number) {
    yield count > 0;
  },
};
serveSources(self, sources);

const typed = remoteSources<typeof sources>(self);
expectTypeOf(typed.source("none")).toEqualTypeOf<Source<string>>();
expectTypeOf(typed.source("none", undefined, { maxDemand: 1 })).toEqualTypeOf<Source<string>>();
expectTypeOf(typed.source("optional")).toEqualTypeOf<Source<number>>();
expectTypeOf(typed.source("promised", { id: "a" })).toEqualTypeOf<Source<{ id: string }>>();
expectTypeOf(typed.source("generated", 1)).toEqualTypeOf<Source<boolean>>();
// @ts-expect-error -- no such name
typed.source("missing");
// @ts-expect-error -- the argument is required
typed.source("generated");
// @ts-expect-error -- the argument has the wrong type
typed.source("optional", "1");

expectTypeOf(remoteSources(self).source("any")).toEqualTypeOf<Source<unknown>>();
expectTypeOf(remoteSources(self).source<Date>("any", 1)).toEqualTypeOf<Source<Date>>();
