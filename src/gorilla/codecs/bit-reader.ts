/** Reads bits, the most significant first. Past the end they are zeros, which `atEnd` reveals. */
export class BitReader {
  private position = 0;
  private readonly length: number;

  constructor(private readonly input: DataView) {
    this.length = input.byteLength;
  }

  /** The next 32 bits as a signed word, without moving on. */
  peek(): number {
    const offset = this.position >> 3;
    const shift = this.position & 7;
    if (offset + 5 > this.length) return this.peekNearEnd(offset, shift);
    return (
      (this.input.getInt32(offset) << shift) | (this.input.getUint8(offset + 4) >> (8 - shift))
    );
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
    return (this.position + 7) >> 3 === this.length && this.peek() === 0;
  }

  private peekNearEnd(offset: number, shift: number): number {
    let word = 0;
    for (let i = offset; i < offset + 4; i++) {
      word = (word << 8) | (i < this.length ? this.input.getUint8(i) : 0);
    }
    return word << shift;
  }
}
