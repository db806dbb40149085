import { from, type Observable, type ObservableInput, type SubjectLike, take } from "rxjs";
import type { Subscriber, Subscription } from "rxjs";
import type { Place } from "../../core/diagnostics/place.js";
import type { Ending } from "../../core/protocol/contract.js";
import { SelfStarting } from "./self-starting.js";

/** Whether to forget a run: at once, never, or when the returned input emits. */
type Reset<Args extends unknown[] = []> = boolean | ((...args: Args) => ObservableInput<unknown>);

/** The configuration of `share`, with its defaults filled in. */
export interface SharePlan<T> {
  readonly connector: () => SubjectLike<T>;
  readonly resetOnError: Reset<[unknown]>;
  readonly resetOnComplete: Reset;
  readonly resetOnRefCountZero: Reset;
}

/** One use of `share` or `shareReplay`. It starts, ends and resets as RxJS's does. */
export class Share<T> extends SelfStarting<T> {
  readonly #plan: SharePlan<T>;
  #subject: SubjectLike<T> | undefined;
  #connection: Subscriber<T> | undefined;
  #pendingReset: Subscription | undefined;
  #subscribers = 0;
  #hasEnded = false;

  constructor(place: Place, plan: SharePlan<T>) {
    super(place);
    this.#plan = plan;
  }

  protected admit(source: Observable<T>, subscriber: Subscriber<T>): void {
    try {
      this.#subscribers++;
      if (!this.#hasEnded) this.#cancelReset();
      const { connector } = this.#plan;
      const subject = (this.#subject ??= connector());
      subscriber.add(() => this.#leave());
      subject.subscribe(subscriber);
      // A replay may have ended the subscriber, or made another that has connected.
      if (this.#connection || this.#subscribers === 0) return;
      this.#connection = this.connection(subject, (ending) => this.#end(ending));
      this.start(source, this.#connection);
    } catch (reason) {
      subscriber.error(reason);
    }
  }

  /** It comes before the Subject ends, so that a subscriber that retries starts a new run. */
  #end(ending: Ending): void {
    const { resetOnError, resetOnComplete } = this.#plan;
    const forget = (): void => this.#forget();
    this.#hasEnded = true;
    this.#cancelReset();
    this.#pendingReset = ending.failed
      ? onReset(resetOnError, [ending.reason], forget)
      : onReset(resetOnComplete, [], forget);
  }

  #leave(): void {
    if (--this.#subscribers > 0 || this.#hasEnded) return;
    this.#pendingReset = onReset(this.#plan.resetOnRefCountZero, [], () => {
      const connection = this.#connection;
      this.#forget();
      connection?.unsubscribe();
    });
  }

  #forget(): void {
    this.#cancelReset();
    this.#subject = this.#connection = undefined;
    this.#hasEnded = false;
  }

  #cancelReset(): void {
    this.#pendingReset?.unsubscribe();
    this.#pendingReset = undefined;
  }
}

/** Calls `reset` if and when `when` says so. Returns what cancels a wait for that. */
function onReset<Args extends unknown[]>(
  when: Reset<Args>,
  args: Args,
  reset: () => void,
): Subscription | undefined {
  if (when === true) reset();
  if (typeof when === "boolean") return undefined;
  return from(when(...args))
    .pipe(take(1))
    .subscribe(reset);
}
