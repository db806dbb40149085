export interface ByteRange {
  start: number;
  length: number;
}

/** A `fetch` that notes which parts of a file the server sent. */
export class Traffic {
  fileSize = 0;
  /** Since the last reset. */
  ranges: ByteRange[] = [];
  /** Before it. */
  earlier: ByteRange[] = [];

  get bytes(): number {
    return this.ranges.reduce((sum, { length }) => sum + length, 0);
  }

  reset(): void {
    this.earlier.push(...this.ranges);
    this.ranges = [];
  }

  readonly fetch: typeof fetch = async (url, options) => {
    // A request that began before a reset must not count after it.
    const { ranges } = this;
    const response = await fetch(url, options);
    const sent = response.headers.get("content-range")?.match(/(\d+)-(\d+)\/(\d+)/);
    if (sent) {
      const [first, last, size] = sent.slice(1).map(Number);
      ranges.push({ start: first, length: last - first + 1 });
      this.fileSize = size;
    }
    return response;
  };
}
