import { invariant } from "../core/helpers/invariant.js";

/** Numbers that come and go, of which the least is wanted often. Few of them are distinct. */
export class Tally {
  readonly #counts = new Map<number, number>();
  /** Unset when it has to be found again. */
  #least: number | undefined = Infinity;

  /** `Infinity` if there are none. */
  get least(): number {
    if (this.#least !== undefined) return this.#least;
    let least = Infinity;
    for (const value of this.#counts.keys()) least = Math.min(least, value);
    this.#least = least;
    return least;
  }

  add(value: number): void {
    this.#counts.set(value, (this.#counts.get(value) ?? 0) + 1);
    if (this.#least !== undefined) this.#least = Math.min(this.#least, value);
  }

  remove(value: number): void {
    invariant(this.#counts.has(value), "a tally gives up only what it has");
    const count = this.#counts.get(value)! - 1;
    if (count > 0) return void this.#counts.set(value, count);
    this.#counts.delete(value);
    if (value === this.#least) this.#least = undefined;
  }
}
