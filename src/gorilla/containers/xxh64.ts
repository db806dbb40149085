import { viewOf } from "../../core/helpers/bytes.js";

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const STRIPE = 32;

function wrap(value: bigint): bigint {
  return BigInt.asUintN(64, value);
}

function rotate(value: bigint, bits: bigint): bigint {
  return wrap(value << bits) | (value >> (64n - bits));
}

/** Its rotation is written out: with constant shifts, engines keep it all in machine words. */
function round(lane: bigint, word: bigint): bigint {
  const sum = BigInt.asUintN(64, lane + word * PRIME_2);
  return BigInt.asUintN(64, ((sum << 31n) | (sum >> 33n)) * PRIME_1);
}

/** XXH64 with seed 0, of which a zstd frame's checksum is the low half. */
export class Xxh64 {
  readonly #lanes = BigUint64Array.of(PRIME_1 + PRIME_2, PRIME_2, 0n, -PRIME_1);
  /** The bytes after the last whole stripe. */
  #tail = new Uint8Array(0);
  #length = 0;

  update(bytes: Uint8Array): void {
    const joined = new Uint8Array(this.#tail.length + bytes.length);
    joined.set(this.#tail);
    joined.set(bytes, this.#tail.length);
    const view = viewOf(joined);
    const lanes = this.#lanes;
    const end = joined.length - (joined.length % STRIPE);
    for (let at = 0; at < end; at += 8) {
      const lane = (at >> 3) & 3;
      lanes[lane] = round(lanes[lane], view.getBigUint64(at, true));
    }
    this.#tail = joined.slice(end);
    this.#length += bytes.length;
  }

  low32(): number {
    let hash = PRIME_5;
    if (this.#length >= STRIPE) {
      const [a, b, c, d] = this.#lanes;
      hash = wrap(rotate(a, 1n) + rotate(b, 7n) + rotate(c, 12n) + rotate(d, 18n));
      for (const lane of this.#lanes) hash = wrap((hash ^ round(0n, lane)) * PRIME_1 + PRIME_4);
    }
    hash = wrap(hash + BigInt(this.#length));

    const tail = viewOf(this.#tail);
    let at = 0;
    for (; at + 8 <= tail.byteLength; at += 8) {
      hash = wrap(rotate(hash ^ round(0n, tail.getBigUint64(at, true)), 27n) * PRIME_1 + PRIME_4);
    }
    for (; at + 4 <= tail.byteLength; at += 4) {
      const word = BigInt(tail.getUint32(at, true));
      hash = wrap(rotate(hash ^ wrap(word * PRIME_1), 23n) * PRIME_2 + PRIME_3);
    }
    for (; at < tail.byteLength; at++) {
      hash = wrap(rotate(hash ^ wrap(BigInt(tail.getUint8(at)) * PRIME_5), 11n) * PRIME_1);
    }

    hash = wrap((hash ^ (hash >> 33n)) * PRIME_2);
    hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
    return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
  }
}
