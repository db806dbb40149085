/** The bytes of a file from `start` up to but not including `end`. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** Extents that do not overlap, in the order of the file. */
export class Extents<T extends Extent> {
  readonly #items: T[] = [];

  add(item: T): void {
    this.#items.splice(this.#indexAt(item.start), 0, item);
  }

  delete(item: T): void {
    const index = this.#indexAt(item.start);
    if (this.#items[index] === item) this.#items.splice(index, 1);
  }

  overlapping({ start, end }: Extent): T[] {
    const first = this.#indexAt(start);
    let next = first;
    while (this.#items[next]?.start < end) next++;
    return this.#items.slice(first, next);
  }

  /** The parts of `extent` that no item covers. */
  gapsIn(extent: Extent): Extent[] {
    const items = this.overlapping(extent);
    const starts = [extent.start, ...items.map(({ end }) => end)];
    const gaps = starts.map((start, i) => ({ start, end: items[i]?.start ?? extent.end }));
    return gaps.filter(({ start, end }) => start < end);
  }

  /** The index of the first item that ends after `offset`. */
  #indexAt(offset: number): number {
    let [low, high] = [0, this.#items.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#items[middle].end > offset) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
