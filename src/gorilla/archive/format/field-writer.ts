import { signedVarint, uint32, varint } from "../../format/fields.js";

/** Gathers the fields of a payload. */
export class FieldWriter {
  length = 0;
  #buffer = new Uint8Array(64);

  byte(value: number): void {
    this.#reserve(1);
    this.#buffer[this.length++] = value;
  }

  bytes(values: ArrayLike<number>): void {
    this.#reserve(values.length);
    this.#buffer.set(values, this.length);
    this.length += values.length;
  }

  uint32(value: number): void {
    this.bytes(uint32(value));
  }

  varint(value: number | bigint): void {
    if (typeof value === "bigint") return this.bytes(varint(value));
    for (; value > 127; value = Math.floor(value / 128)) this.byte((value % 128) | 128);
    this.byte(value);
  }

  signedVarint(value: bigint): void {
    this.bytes(signedVarint(value));
  }

  /** Writes bytes after their length. */
  sized(values: Uint8Array): void {
    this.varint(values.length);
    this.bytes(values);
  }

  /** Empties the writer. The result is valid until the next field is written. */
  take(): Uint8Array {
    const bytes = this.#buffer.subarray(0, this.length);
    this.length = 0;
    return bytes;
  }

  #reserve(count: number): void {
    if (this.length + count <= this.#buffer.length) return;
    const buffer = this.#buffer;
    this.#buffer = new Uint8Array(2 * this.length + count);
    this.#buffer.set(buffer.subarray(0, this.length));
  }
}
