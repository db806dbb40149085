import { systemClock } from "../../core/helpers/clock.js";
import { noop, quietly } from "../../core/helpers/promises.js";
import type { JetStreamConsumer, JetStreamDelivery } from "./client.js";
import { drainFetch, watchRefusals } from "./internals.js";

/** How long stopping or a diagnosis waits for a server that is perhaps unreachable. */
const PATIENCE = 500;
/** A pull that has been silent for a round trip and this long is taken to be idle. */
const LULL = 25;
const MAX_LULL_CHECKS = 4;

/** One open fetch. */
export class Pull {
  readonly #consumer: JetStreamConsumer;
  readonly #messages: Awaited<ReturnType<JetStreamConsumer["fetch"]>>;
  #received = 0;
  #end = noop;
  readonly ended = new Promise<void>((resolve) => (this.#end = resolve));

  constructor(
    consumer: JetStreamConsumer,
    messages: Awaited<ReturnType<JetStreamConsumer["fetch"]>>,
  ) {
    this.#consumer = consumer;
    this.#messages = messages;
  }

  async *read(): AsyncGenerator<JetStreamDelivery> {
    let refusal: unknown;
    const unwatch = watchRefusals(this.#consumer, (error) => {
      refusal = error;
      this.#close();
    });
    try {
      for await (const delivery of this.#messages) {
        this.#received++;
        yield delivery;
      }
    } finally {
      unwatch();
      this.#end();
    }
    if (refusal) throw refusal;
  }

  /**
   * Server 2.9 puts off a message until ack_wait if it sends it to a pull that is being abandoned.
   * So this leaves during a lull, then asks for the consumer's info, which clears the pull.
   */
  async stop(): Promise<void> {
    for (
      let checks = 0, before = -1;
      checks < MAX_LULL_CHECKS && before < this.#received;
      checks++
    ) {
      before = this.#received;
      await briefly(Promise.race([this.ended, this.#roundTrip()]));
      await briefly(this.ended, LULL);
    }
    await briefly(quietly(() => drainFetch(this.#messages)));
    this.#close();
    await briefly(this.#roundTrip());
  }

  #roundTrip(): Promise<void> | undefined {
    return quietly(() => this.#consumer.info());
  }

  #close(): void {
    void quietly(() => this.#messages.close());
  }
}

/** The result of `work`, which must not reject, or `undefined` if it takes too long. */
export function briefly(work: Promise<unknown> | undefined, limit = PATIENCE): Promise<unknown> {
  return new Promise((resolve) => {
    const cancel = systemClock.after(limit, () => resolve(undefined));
    void Promise.resolve(work).then(resolve).then(cancel);
  });
}
