import { EventBuffer } from "../../core/buffers/buffer.js";
import type { CancelTimer } from "../../core/helpers/clock.js";
import { quietly } from "../../core/helpers/promises.js";
import { COMPLETED } from "../../core/protocol/contract.js";
import type { Outlet } from "../../core/protocol/outlet.js";
import type { Producer } from "../../core/protocol/roles.js";
import { type Source, sourceOf } from "../../core/source.js";
import {
  type Acknowledger,
  createMessage,
  type Message,
  type Metadata,
} from "../message.js";
import type { Broker, Outcome } from "./broker.js";
import { canPass, withDeadline } from "./deadline.js";
import { LeaseKeeper } from "./keeper.js";
import type { LeaseSettings } from "./options.js";
import { Settler } from "./settler.js";

/** How long the end of a subscription waits for a fetch under way, and then for releasing. */
const FETCH_GRACE = 200;
const RELEASE_GRACE = 2000;

/**
 * The source behind every connector to a queue service: it fetches on demand, keeps leases, batches
 * acknowledgements, retries transient errors, and releases what it has not delivered when it ends.
 *
 * @param open - Makes the broker of one subscription. `wake` ends the pause after an empty fetch.
 */
export function leasedSource<D, T, M extends Metadata, A>(
  open: (wake: () => void) => Broker<D, T, M, A>,
  settings: LeaseSettings,
): Source<Message<T, M, A, never>> {
  return sourceOf((outlet) => new Fetcher(outlet, open, settings));
}

class Fetcher<D, T, M extends Metadata, A> implements Producer {
  readonly #outlet: Outlet<Message<T, M, A, never>>;
  readonly #settings: LeaseSettings;
  readonly #broker: Broker<D, T, M, A>;
  readonly #keeper: LeaseKeeper<D> | undefined;
  readonly #settler: Settler<D, A>;
  readonly #undelivered = new EventBuffer<Message<T, M, A, never>>();
  readonly #aborter = new AbortController();
  readonly #releases: Promise<void>[] = [];
  #fetching: Promise<void> | undefined;
  #cancelRest: CancelTimer | undefined;
  #woken = false;
  #isWindingDown = false;
  #failures = 0;

  constructor(
    outlet: Outlet<Message<T, M, A, never>>,
    open: (wake: () => void) => Broker<D, T, M, A>,
    settings: LeaseSettings,
  ) {
    this.#outlet = outlet;
    this.#settings = settings;
    const broker = open(() => this.#wake());
    outlet.keepSurplusIn(this.#undelivered);
    this.#broker = broker;
    this.#keeper =
      broker.extend &&
      new LeaseKeeper(broker.extend.bind(broker), settings, (reason) =>
        this.#extensionFailed(reason),
      );
    this.#settler = new Settler(broker, settings, this.#keeper);
  }

  pull(): void {
    if (this.#isWindingDown) return this.#endOnceEmpty();
    if (this.#outlet.wanted() === 0 || this.#cancelRest) return;
    this.#fetching ??= this.#fetch();
  }

  windDown(): boolean {
    this.#isWindingDown ||= this.#outlet.isOpen && !!this.#broker.windDown?.();
    if (this.#isWindingDown) this.#outlet.clock.soon(() => this.#outlet.wake());
    return this.#isWindingDown;
  }

  async cleanUp(reason: unknown): Promise<void> {
    this.#cancelRest?.();
    this.#giveBack(this.#undelivered.take(Infinity).map((message) => message.ackData as D));
    this.#aborter.abort(reason);
    const closed = quietly(() => this.#broker.close?.());
    await this.#atMost(FETCH_GRACE, this.#fetching);
    await this.#atMost(RELEASE_GRACE, Promise.all([closed, ...this.#releases]));
  }

  /** Ending any sooner would release what is left. */
  #endOnceEmpty(): void {
    if (!this.#fetching && this.#undelivered.length === 0) this.#outlet.end(COMPLETED);
  }

  async #fetch(): Promise<void> {
    const { maxMessages, timeout, idleDelay, fetchRetries, delayAfter, onError } = this.#settings;
    // Requests of the same tick add up to one fetch.
    await undefined;
    const count = Math.min(this.#outlet.wanted(), maxMessages);
    let found = 0;
    this.#woken = false;
    const deliver = (deliveries: readonly D[], signal: AbortSignal): void => {
      found += deliveries.length;
      if (!this.#outlet.isOpen || signal.aborted) return this.#giveBack(deliveries);
      this.#keeper?.hold(deliveries);
      this.#outlet.emit(deliveries.map((delivery) => this.#toMessage(delivery)));
    };
    try {
      if (count > 0) {
        await withDeadline(
          "A fetch",
          timeout + (this.#broker.longPoll ?? 0),
          (signal) =>
            this.#broker.fetch(count, (deliveries) => deliver(deliveries, signal), signal),
          this.#aborter.signal,
        );
        this.#failures = 0;
        if (found === 0 && !this.#woken) this.#rest(idleDelay);
      }
    } catch (reason) {
      if (
        this.#outlet.isOpen &&
        canPass(this.#broker, reason) &&
        ++this.#failures <= fetchRetries
      ) {
        this.#rest(delayAfter(this.#failures));
        onError(reason);
      } else {
        this.#outlet.fail(reason);
      }
    }
    this.#fetching = undefined;
    this.#outlet.wake();
  }

  #extensionFailed(reason: unknown): void {
    if (this.#outlet.isOpen && !canPass(this.#broker, reason)) this.#outlet.fail(reason);
    else this.#settings.onError(reason);
  }

  #toMessage(delivery: D): Message<T, M, A, never> {
    const acknowledger = this.#acknowledger;
    try {
      const { data, metadata, attempt } = this.#broker.describe(delivery);
      return createMessage(data, { acknowledger, ackData: delivery, metadata, attempt });
    } catch (reason) {
      return createMessage<undefined, M, A>(undefined, { acknowledger, ackData: delivery }).failed(
        reason,
      );
    }
  }

  readonly #acknowledger: Acknowledger<unknown, M, A> = {
    ack: (successful, failed) =>
      this.#settler.settle(
        [...successful, ...failed].map(({ ackData, status, action }) => ({
          delivery: ackData as D,
          status,
          action,
        })),
      ),
  };

  #giveBack(deliveries: readonly D[]): void {
    if (deliveries.length === 0) return;
    const outcomes = deliveries.map((delivery): Outcome<D, A> => ({
      delivery,
      status: "released",
      action: undefined,
    }));
    this.#releases.push(this.#settler.settle(outcomes).catch(this.#settings.onError));
  }

  #rest(delay: number): void {
    if (this.#outlet.isOpen)
      this.#cancelRest = this.#outlet.clock.after(delay, () => this.#resume());
  }

  /** Leaves the back-off after a fault alone. */
  #wake(): void {
    this.#woken = true;
    if (this.#failures === 0) this.#resume();
  }

  #resume(): void {
    this.#cancelRest?.();
    this.#cancelRest = undefined;
    this.#outlet.wake();
  }

  #atMost(delay: number, work: Promise<unknown> | undefined): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.#outlet.clock.after(delay, resolve);
      void Promise.resolve(work).then(() => resolve(cancel()));
    });
  }
}
