/** The place of an item in a {@link List}. */
export interface Entry<T> {
  readonly item: T;
  previous: Entry<T> | undefined;
  next: Entry<T> | undefined;
}

export function entryOf<T>(item: T): Entry<T> {
  return { item, previous: undefined, next: undefined };
}

/** Items in order. Unlike a `Set`, it finds either end in constant time. */
export class List<T> {
  #first: Entry<T> | undefined;
  #last: Entry<T> | undefined;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  get first(): T | undefined {
    return this.#first?.item;
  }

  get lastEntry(): Entry<T> | undefined {
    return this.#last;
  }

  add(item: T): Entry<T> {
    return this.insertAfter(this.#last, item);
  }

  /** @param previous - Without one, the item becomes the first. */
  insertAfter(previous: Entry<T> | undefined, item: T): Entry<T> {
    return this.linkAfter(previous, entryOf(item));
  }

  /** As {@link insertAfter}, for an item that comes and goes often, and keeps its entry. */
  linkAfter(previous: Entry<T> | undefined, entry: Entry<T>): Entry<T> {
    const next = previous ? previous.next : this.#first;
    entry.previous = previous;
    entry.next = next;
    if (previous) previous.next = entry;
    else this.#first = entry;
    if (next) next.previous = entry;
    else this.#last = entry;
    this.#size++;
    return entry;
  }

  /** `entry` must be in the list. */
  remove({ previous, next }: Entry<T>): void {
    if (previous) previous.next = next;
    else this.#first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
    this.#size--;
  }

  toArray(): T[] {
    const items: T[] = [];
    for (let entry = this.#first; entry; entry = entry.next) items.push(entry.item);
    return items;
  }
}
