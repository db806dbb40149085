import { DecodeError, pastLimit } from "../errors.js";

/** An unsigned LEB128 integer. */
export function varint(value: number | bigint): number[] {
  const bytes: number[] = [];
  let rest = BigInt(value);
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  bytes.push(Number(rest));
  return bytes;
}

/** A signed 64-bit integer, zigzagged so that small negative ones stay short. */
export function signedVarint(value: bigint): number[] {
  return varint((value << 1n) ^ (value >> 63n));
}

export function uint32(value: number): number[] {
  return [value & 255, (value >>> 8) & 255, (value >>> 16) & 255, value >>> 24];
}

export function uint32At(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

/** Reads the fields of a frame's header or payload in order. */
export class FieldReader {
  readonly #bytes: Uint8Array;
  readonly #part: "header" | "payload";
  #position = 0;

  /** @param offset - Where the frame starts in the input, for errors. */
  constructor(
    bytes: Uint8Array,
    readonly offset: number,
    part: "header" | "payload" = "header",
  ) {
    this.#bytes = bytes;
    this.#part = part;
  }

  /** How many bytes have not been read. */
  get remaining(): number {
    return this.#bytes.length - this.#position;
  }

  /** A view of the next `count` bytes. */
  take(count: number): Uint8Array {
    if (count > this.remaining) throw this.malformed();
    return this.#bytes.subarray(this.#position, (this.#position += count));
  }

  byte(): number {
    if (this.#position === this.#bytes.length) throw this.malformed();
    return this.#bytes[this.#position++];
  }

  uint32(): number {
    if (this.remaining < 4) throw this.malformed();
    return uint32At(this.#bytes, (this.#position += 4) - 4);
  }

  varint(): bigint {
    let value = 0n;
    for (let shift = 0n; shift < 64n; shift += 7n) {
      const byte = this.byte();
      value |= BigInt(byte & 127) << shift;
      if (byte < 128 && value >> 64n === 0n) return value;
    }
    throw this.malformed();
  }

  signedVarint(): bigint {
    const zigzag = this.varint();
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  }

  /** Reads a length or a count, and refuses one above `limit`. */
  size(limit: number, unit: string): number {
    const size = this.#bytes[this.#position] < 128 ? this.byte() : this.varint();
    if (size <= limit) return Number(size);
    throw pastLimit(this.offset, size, unit, limit, this.#part);
  }

  /** Checks that no field is left over. */
  end(): void {
    if (this.#position < this.#bytes.length) throw this.malformed();
  }

  unknown(what: string): DecodeError {
    const problem = `${what} is unknown. A later Headgate may read it.`;
    return new DecodeError("UNSUPPORTED_FORMAT", this.offset, problem);
  }

  malformed(): DecodeError {
    return new DecodeError("CORRUPT", this.offset, `the ${this.#part}'s fields are malformed`);
  }
}
