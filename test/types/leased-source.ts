// Checked by tsc against the built declarations, and never run.
import type { Source } from "headgate";
import {
  type Broker,
  leasedSource,
  type Message,
  type Metadata,
  type Outcome,
  startPipeline,
} from "headgate/pipeline";
import { expectTypeOf } from "vitest";

interface Job {
  id: string;
  body: number;
}
declare function receive(count: number, signal?: AbortSignal): Promise<Job[]>;

// Without `describe`, the delivery is the data.
const plain = leasedSource({
  fetch: (count, { signal }) => receive(count, signal),
  settle(outcomes, { retry, refuse }) {
    expectTypeOf(outcomes).toEqualTypeOf<Outcome<Job>[]>();
    retry(outcomes[0], "busy");
    // @ts-expect-error -- a delivery is no outcome
    refuse(outcomes[0].delivery, "gone");
  },
});
expectTypeOf(plain).toEqualTypeOf<Source<Message<Job, Metadata, unknown, never>>>();

const described = leasedSource(({ wake }) => ({
  async *fetch(count) {
    yield* await receive(count);
  },
  describe: ({ id, body }) => ({ data: body, metadata: { id } }),
  leaseTime: 1000,
  extend: (jobs) => expectTypeOf(jobs).toEqualTypeOf<Job[]>(),
  // Whatever a client's call returns is ignored.
  settle: (outcomes) => Promise.all(outcomes.map(({ delivery }) => delivery.id)).finally(wake),
}));
expectTypeOf(described).toEqualTypeOf<Source<Message<number, { id: string }, unknown, never>>>();

// The types reach a pipeline's handlers from a source that is written in place.
startPipeline({
  source: leasedSource({ fetch: receive as (count: number) => Promise<Job[]>, settle() {} }),
  handleMessage: ({ data }) => void expectTypeOf(data).toEqualTypeOf<Job>(),
});
startPipeline({
  source: leasedSource({
    fetch: (count) => receive(count),
    describe: ({ body }) => ({ data: body }),
    settle: (outcomes) => outcomes[0].delivery.id,
  }),
  handleMessage: ({ data }) => void expectTypeOf(data).toEqualTypeOf<number>(),
});

// The parameter of `settle` names the actions.
const withActions = leasedSource({
  fetch: (count) => receive(count),
  settle(_outcomes: Outcome<Job, "bury">[]) {},
});
for await (const message of withActions) {
  message.withAction("bury");
  // @ts-expect-error -- no such action
  message.withAction("burn");
}

declare const broker: Broker<Job>;
expectTypeOf(leasedSource(broker)).toEqualTypeOf(plain);
// @ts-expect-error -- settle is required
leasedSource({ fetch: () => [1] });
// @ts-expect-error -- fetch must return its deliveries
leasedSource({ async fetch() {}, settle() {} });
// @ts-expect-error -- the broker must be ready at once
leasedSource(async () => broker);
// @ts-expect-error -- describe must give data
leasedSource({ fetch: () => [1], describe: (n) => ({ n }), settle() {} });

// An interface serves as metadata.
interface Envelope {
  id: string;
}
declare const envelope: Envelope;
startPipeline({
  source: leasedSource({
    fetch: () => ["job"],
    describe: (data) => ({ data, metadata: envelope }),
    settle() {},
  }),
  handleMessage: ({ metadata }) => void expectTypeOf(metadata.id).toEqualTypeOf<string>(),
});
