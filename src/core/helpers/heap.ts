/** Items that come in any order, and leave least first. It is a binary heap. */
export class Heap<T> {
  readonly #items: T[] = [];
  readonly #isLess: (a: T, b: T) => boolean;

  constructor(isLess: (a: T, b: T) => boolean) {
    this.#isLess = isLess;
  }

  get size(): number {
    return this.#items.length;
  }

  /** The heap must not be empty. */
  get least(): T {
    return this.#items[0];
  }

  add(item: T): void {
    this.#placeFrom(this.size, item);
  }

  removeLeast(): T {
    const { least } = this;
    const last = this.#items.pop()!;
    if (this.size > 0) this.replaceLeast(last);
    return least;
  }

  /** Removes the least item and adds `item`, in half the time of doing each. */
  replaceLeast(item: T): void {
    const items = this.#items;
    let at = 0;
    // Most items belong near the bottom, so going there first saves a comparison on each level.
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && this.#isLess(items[child + 1], items[child])) child++;
      items[at] = items[child];
      at = child;
    }
    this.#placeFrom(at, item);
  }

  /** Removes the least item for as long as it is due, and returns those in order. */
  takeWhile(isDue: (item: T) => boolean): T[] {
    const taken: T[] = [];
    while (this.size > 0 && isDue(this.least)) taken.push(this.removeLeast());
    return taken;
  }

  /** Removes every item that does not stay. */
  retain(stays: (item: T) => boolean): void {
    for (const item of this.#items.splice(0)) if (stays(item)) this.add(item);
  }

  /** Puts `item` in the free place `at`, or as far above it as it belongs. */
  #placeFrom(at: number, item: T): void {
    const items = this.#items;
    for (; at > 0 && this.#isLess(item, items[(at - 1) >> 1]); at = (at - 1) >> 1) {
      items[at] = items[(at - 1) >> 1];
    }
    items[at] = item;
  }
}
