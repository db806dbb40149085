/** Zeros after the input, so that a word can be loaded from any of its bytes. */
const PADDING = 16;

/**
 * Reads bits, the most significant first. Just past the end they are zeros, which `atEnd` reveals.
 * Further on, a read throws a `RangeError`.
 */
export class BitReader {
  /** In bits. Hot loops read {@link view} themselves, and then move this on. */
  position = 0;
  readonly view: DataView;
  readonly #length: number;

  /** @param allocate - Gives the memory for a padded copy of the input. */
  constructor(input: DataView, allocate = (length: number): Uint8Array => new Uint8Array(length)) {
    this.#length = input.byteLength;
    const padded = allocate(this.#length + PADDING).fill(0, this.#length);
    padded.set(new Uint8Array(input.buffer, input.byteOffset, this.#length));
    this.view = new DataView(padded.buffer, padded.byteOffset, padded.length);
  }

  /** The next 32 bits as a signed word, without moving on. */
  peek(): number {
    const offset = this.position >> 3;
    const shift = this.position & 7;
    return (this.view.getInt32(offset) << shift) | (this.view.getUint8(offset + 4) >> (8 - shift));
  }

  skip(count: number): void {
    this.position += count;
  }

  /** Reads 1 to 32 bits. All 32 make a signed word. */
  read(count: number): number {
    const bits = (this.peek() >>> (32 - count)) | 0;
    this.position += count;
    return bits;
  }

  /** Whether just the zeros that pad the last byte are left. */
  atEnd(): boolean {
    return (this.position + 7) >> 3 === this.#length && this.peek() === 0;
  }
}
