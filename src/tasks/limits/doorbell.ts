import { type Clock, systemClock } from "../../core/helpers/clock.js";
import { inMicrotask, noop } from "../../core/helpers/promises.js";

/**
 * Lets one stream wake another, a microtask later. The promise that it settles was made by the stream
 * that it wakes, so on workerd that stream's tasks start in its own request, and not in the caller's.
 */
export class Doorbell {
  readonly #clock: Clock;
  readonly #answer: () => void;
  #resolve: (() => void) | undefined;

  constructor(clock: Clock, answer: () => void) {
    this.#clock = clock;
    this.#answer = answer;
    this.#listen();
  }

  ring(): void {
    this.#resolve?.();
    this.#resolve = undefined;
    if (this.#clock !== systemClock) this.#ringOnVirtualTime();
  }

  #listen(): void {
    void new Promise<void>((resolve) => (this.#resolve = resolve)).then(() => {
      this.#listen();
      this.#answer();
    });
  }

  /** Virtual time runs to its end before any microtask does. */
  #ringOnVirtualTime(): void {
    let answer = this.#answer;
    inMicrotask(() => (answer = noop));
    this.#clock.soon(() => answer());
  }
}
