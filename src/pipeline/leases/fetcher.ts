import { EventBuffer } from "../../core/buffers/buffer.js";
import type { CancelTimer } from "../../core/helpers/clock.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { invalidResult } from "../../core/helpers/options.js";
import { has } from "../../core/helpers/shapes.js";
import { COMPLETED } from "../../core/protocol/contract.js";
import type { Outlet } from "../../core/protocol/outlet.js";
import type { Producer } from "../../core/protocol/roles.js";
import type { Acknowledger, Message } from "../message.js";
import type { Broker, Outcome } from "./broker.js";
import { withDeadline } from "./deadline.js";
import { mayRetry } from "./faults.js";
import { LeaseKeeper, type RenewingBroker } from "./keeper.js";
import type { LeaseSettings } from "./options.js";
import { Settler } from "./settler.js";
import { toMessage } from "./to-message.js";

/** How long the end of a subscription waits for a fetch under way, and then for releasing. */
const FETCH_GRACE = 200;
const RELEASE_GRACE = 2000;

const isMissing = (delivery: unknown): boolean => delivery === undefined || delivery === null;

/** One subscription to a queue service: it fetches on demand, and releases what it has not emitted. */
export class Fetcher<D, T, M extends object, A> implements Producer {
  readonly #outlet: Outlet<Message<T, M, A, never>>;
  readonly #settings: LeaseSettings;
  readonly #broker: Broker<D, T, M, A>;
  readonly #keeper: LeaseKeeper<D> | undefined;
  readonly #settler: Settler<D, A>;
  readonly #undelivered = new EventBuffer<Message<T, M, A, never>>();
  readonly #aborter = new AbortController();
  readonly #releases = new Set<Promise<unknown>>();
  #fetching: Promise<void> | undefined;
  #cancelRest: CancelTimer | undefined;
  #woken = false;
  #isWindingDown = false;
  #failures = 0;
  #hasReportedExcess = false;

  /** @param open - Makes the broker. `wake` ends the pause after an empty fetch. */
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
      new LeaseKeeper(broker as RenewingBroker<D>, settings, (reason) =>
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
    const stopped = this.#stopBroker().catch(this.#settings.onError);
    await this.#atMost(FETCH_GRACE, this.#fetching);
    await this.#atMost(RELEASE_GRACE, Promise.all([stopped, ...this.#releases]));
  }

  async #stopBroker(): Promise<void> {
    await this.#broker.stop?.();
  }

  /** Ending any sooner would release what is left. */
  #endOnceEmpty(): void {
    if (!this.#fetching && this.#undelivered.length === 0) this.#outlet.end(COMPLETED);
  }

  async #fetch(): Promise<void> {
    const { maxMessages, timeout, pollInterval, fetchRetries, delayAfter, onError } =
      this.#settings;
    // Requests of the same tick add up to one fetch, and a broker that needs no I/O starves nothing.
    await this.#outlet.link.run.pacer?.pace(1);
    const count = Math.min(this.#outlet.wanted(), maxMessages);
    this.#woken = false;
    try {
      if (count > 0) {
        const found = await withDeadline(
          "A fetch",
          timeout + (this.#broker.longPoll ?? 0),
          (signal) => this.#read(count, signal),
          this.#aborter.signal,
        );
        this.#failures = 0;
        if (found > count) this.#reportExcess(count);
        if (found === 0 && !this.#woken) this.#rest(pollInterval);
      }
    } catch (reason) {
      if (
        this.#outlet.isOpen &&
        mayRetry(this.#broker, reason, onError) &&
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

  /** Makes one call of `fetch`, and returns how many deliveries it gave. */
  async #read(count: number, signal: AbortSignal): Promise<number> {
    const result = await this.#broker.fetch(count, { signal });
    if (Array.isArray(result)) {
      this.#accept(result, signal);
      return result.length;
    }
    let found = 0;
    if (has<AsyncIterable<D>>(result, Symbol.asyncIterator)) {
      for await (const delivery of result) {
        this.#accept([delivery], signal);
        // It might never end.
        if (++found > count) break;
      }
    } else if (!signal.aborted) {
      const range = "an array of deliveries, which may be empty, or an async iterable";
      this.#outlet.fail(invalidResult("broker.fetch", range, result));
    }
    return found;
  }

  #accept(deliveries: readonly D[], signal: AbortSignal): void {
    const gap = deliveries.findIndex(isMissing);
    if (gap >= 0) {
      // In `settle`, it would make every outcome of the same request fail with it.
      this.#giveBack(deliveries.filter((each) => !isMissing(each)));
      const range = "only deliveries, and none if the queue is empty";
      return this.#outlet.fail(invalidResult("broker.fetch", range, deliveries[gap]));
    }
    if (!this.#outlet.isOpen || signal.aborted) return this.#giveBack(deliveries);
    this.#keeper?.hold(deliveries);
    let messages;
    try {
      messages = deliveries.map((each) => toMessage(this.#broker, each, this.#acknowledger));
    } catch (reason) {
      this.#giveBack(deliveries);
      return this.#outlet.fail(reason);
    }
    this.#outlet.link.run.pacer?.count(messages.length);
    this.#outlet.emit(messages);
  }

  /** The excess waits for demand with its leases renewed. Releasing it could use up its attempts. */
  #reportExcess(count: number): void {
    if (this.#hasReportedExcess) return;
    this.#hasReportedExcess = true;
    const problem = `broker.fetch gave more deliveries than its count of ${count}, so memory is not bounded by demand`;
    this.#settings.onError(new HeadgateError("INVALID_RESULT", problem));
  }

  #extensionFailed(reason: unknown): void {
    const { onError } = this.#settings;
    if (this.#outlet.isOpen && !mayRetry(this.#broker, reason, onError)) this.#outlet.fail(reason);
    else onError(reason);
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
    const release: Promise<unknown> = this.#settler
      .settle(outcomes)
      .catch(this.#settings.onError)
      .then(() => this.#releases.delete(release));
    this.#releases.add(release);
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
