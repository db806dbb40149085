import type { Observer } from "rxjs";
import { COMPLETED, type Ending, failure } from "../../core/protocol/contract.js";
import { reportUnhandled, type Signals } from "../operator-subscriber.js";

/** Passes a source's signals to a Subject. As in RxJS, what that throws does not reach the source. */
export class SubjectFeed<T> implements Signals<T> {
  readonly #subject: Observer<T>;
  readonly #beforeEnd: ((ending: Ending) => void) | undefined;

  constructor(subject: Observer<T>, beforeEnd?: (ending: Ending) => void) {
    this.#subject = subject;
    this.#beforeEnd = beforeEnd;
  }

  next(value: T): void {
    try {
      this.#subject.next(value);
    } catch (thrown) {
      reportUnhandled(thrown);
    }
  }

  error(reason: unknown): void {
    this.#end(failure(reason));
  }

  complete(): void {
    this.#end(COMPLETED);
  }

  #end(ending: Ending): void {
    try {
      this.#beforeEnd?.(ending);
      if (ending.failed) this.#subject.error(ending.reason);
      else this.#subject.complete();
    } catch (thrown) {
      reportUnhandled(thrown);
    }
  }
}
