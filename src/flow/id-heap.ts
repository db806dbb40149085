/** The ids of windows, which come in any order and leave least first. It is a binary heap. */
export class IdHeap {
  readonly #ids: number[] = [];

  add(id: number): void {
    const ids = this.#ids;
    let at = ids.length;
    for (; at > 0 && ids[(at - 1) >> 1] > id; at = (at - 1) >> 1) ids[at] = ids[(at - 1) >> 1];
    ids[at] = id;
  }

  /** Removes the least id for as long as it is due, and returns those in order. */
  takeWhile(isDue: (id: number) => boolean): number[] {
    const taken: number[] = [];
    while (this.#ids.length > 0 && isDue(this.#ids[0])) {
      taken.push(this.#ids[0]);
      this.#removeLeast();
    }
    return taken;
  }

  #removeLeast(): void {
    const ids = this.#ids;
    const last = ids.pop()!;
    let at = 0;
    for (let child = 1; child < ids.length; child = 2 * at + 1) {
      if (child + 1 < ids.length && ids[child + 1] < ids[child]) child++;
      if (last <= ids[child]) break;
      ids[at] = ids[child];
      at = child;
    }
    if (ids.length > 0) ids[at] = last;
  }
}
