// Past its head start, a synchronous source is paused at a time when RxJS would have finished it.
// These are the places where that can be seen to cost events, beside the source's own unsubscription.

import { BehaviorSubject, Observable, type ObservableInput, Subject, Subscription } from "rxjs";
import { noop } from "../core/helpers/promises.js";
import type { Hold, HoldListener, Mark } from "../core/interop/mark.js";
import { subscribedBy } from "./operate.js";
import { relaying } from "./operator-subscriber.js";

/** The holds of synchronous sources that pass a mark. */
class Overruns implements HoldListener {
  protected readonly holds = new Set<Hold>();

  onHold(hold: Hold, isHeld: boolean): void {
    if (isHeld && hold.isPastHeadStart) this.holds.add(hold);
    else this.holds.delete(hold);
  }

  protected warn({ holder }: Hold, loss: string): void {
    holder.gate!.keeper.place?.warnOfPauseLoss(loss);
  }
}

/** Notices that `exhaustMap` ignores an event only because its inner input is paused. */
export class ExhaustWatch extends Overruns {
  /** The outer source, which finds `mark`, so that only the holds of inner inputs are heard. */
  watchOuter<T>(source: Observable<T>, mark: Mark): Observable<T> {
    return subscribedBy(source, (stock) => {
      const next = (value: T): void => {
        if (this.holds.size > 0) this.#outerEmitted();
        stock.next(value);
      };
      source.subscribe(relaying(stock, next, mark));
    });
  }

  #outerEmitted(): void {
    for (const hold of this.holds)
      if (hold.isWaiting) return this.warn(hold, "exhaustMap ignored an event meanwhile");
  }
}

/** Notices that a Subject emits while `concat` has yet to reach it only because of a pause. */
export class ConcatWatch extends Overruns {
  /** The Subjects that have yet to be reached, each with whether it has emitted during the pause. */
  readonly #ahead = new Map<
    Observable<unknown>,
    { subject: Subject<unknown>; hasEmitted: boolean }
  >();
  #listening: Subscription | undefined;

  /** The input, as `concat` is to subscribe to it. */
  watchInput(input: ObservableInput<unknown>): ObservableInput<unknown> {
    const subject = subjectBehind(input);
    if (!subject) return input;
    const state = { subject, hasEmitted: false };
    const watched = subscribedBy(input as Observable<unknown>, (subscriber) => {
      const [hold] = this.holds;
      this.#ahead.delete(watched);
      if (hold && state.hasEmitted)
        this.warn(hold, "a Subject after it in concat emitted meanwhile");
      (input as Observable<unknown>).subscribe(subscriber);
    });
    this.#ahead.set(watched, state);
    return watched;
  }

  override onHold(hold: Hold, isHeld: boolean): void {
    super.onHold(hold, isHeld);
    if (this.holds.size > 0) return void (this.#listening ??= this.#listen());
    this.#listening?.unsubscribe();
    this.#listening = undefined;
  }

  #listen(): Subscription {
    const listening = new Subscription();
    for (const state of this.#ahead.values()) {
      listening.add(
        state.subject.subscribe({ next: () => (state.hasEmitted = true), error: noop }),
      );
      // What a BehaviorSubject gives at once is no loss.
      state.hasEmitted = false;
    }
    return listening;
  }
}

/** The Subject that an input is piped from, if it forgets events and subscribing to it starts nothing. */
export function subjectBehind(input: unknown): Subject<unknown> | undefined {
  let root = input;
  // RxJS calls `source` internal, but nothing public leads back through a pipe.
  while (root instanceof Observable && root.source) root = root.source;
  const isPlain =
    root instanceof Subject && [Subject, BehaviorSubject].some((type) => root.constructor === type);
  return isPlain && !(root as Subject<unknown>).closed ? (root as Subject<unknown>) : undefined;
}
