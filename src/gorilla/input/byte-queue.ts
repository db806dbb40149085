/** Bytes that arrive in pieces and are read as contiguous runs. */
export class ByteQueue {
  #buffer: Uint8Array;
  /** How many bytes have been taken. */
  offset = 0;
  #start = 0;
  #end: number;

  /** @param buffer - The first bytes. They are read in place and never written to. */
  constructor(buffer: Uint8Array = new Uint8Array(0)) {
    this.#buffer = buffer;
    this.#end = buffer.length;
  }

  get length(): number {
    return this.#end - this.#start;
  }

  /** Copies `bytes`, so that their owner may reuse them. Views given out earlier stay valid. */
  push(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    if (this.#end + bytes.length > this.#buffer.length) {
      const unread = this.peek(this.length);
      this.#buffer = new Uint8Array(2 * unread.length + bytes.length);
      this.#buffer.set(unread);
      this.#start = 0;
      this.#end = unread.length;
    }
    this.#buffer.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  /** A view of the next `count` bytes, or of all if there are fewer. */
  peek(count: number): Uint8Array {
    return this.#buffer.subarray(this.#start, Math.min(this.#start + count, this.#end));
  }

  take(count: number): Uint8Array {
    const bytes = this.peek(count);
    this.#start += bytes.length;
    this.offset += bytes.length;
    return bytes;
  }
}
