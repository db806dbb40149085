/** Writes bits, the most significant first, a word at a time. */
export class BitWriter {
  readonly #output: DataView;
  #offset: number;
  /** Bits not yet stored, at the top of the word. */
  #word = 0;
  #free = 32;

  /**
   * @param output - Needs four bytes more than the bits take.
   * @param offset - The byte to start at.
   */
  constructor(output: DataView, offset = 0) {
    this.#output = output;
    this.#offset = offset;
  }

  /** Writes 0 to 32 bits. `bits` must have none set above them. */
  write(bits: number, count: number): void {
    const free = (this.#free - count) | 0;
    if (free > 0) {
      this.#word |= bits << free;
      this.#free = free;
      return;
    }
    this.#output.setInt32(this.#offset, this.#word | (bits >>> -free));
    this.#offset += 4;
    // Two shifts, as a shift by 32 would do nothing.
    this.#word = (bits << 1) << (31 + free);
    this.#free = 32 + free;
  }

  /** Writes each `bits << 5 | count`, of up to 24 bits, with no branch to mispredict. */
  writeFields(fields: Int32Array): void {
    const output = this.#output;
    output.setInt32(this.#offset, this.#word);
    let used = (32 - this.#free) | 0;
    let offset = (this.#offset + (used >> 3)) | 0;
    let word = this.#word << (used & 24);
    used &= 7;
    for (let i = 0, end = fields.length; i < end; i++) {
      const field = fields[i];
      used = (used + (field & 31)) | 0;
      word |= (field >> 5) << (32 - used);
      output.setInt32(offset, word);
      offset = (offset + (used >> 3)) | 0;
      word <<= used & 24;
      used &= 7;
    }
    this.#offset = offset;
    this.#word = word;
    this.#free = 32 - used;
  }

  /** Pads the last byte with zeros, and returns the offset after it. */
  finish(): number {
    this.#output.setInt32(this.#offset, this.#word);
    return this.#offset + ((39 - this.#free) >> 3);
  }
}
