const MODULUS = 65521;

/** The most bytes, in fours, whose sums stay below 2^31 and so remain small integers. */
const RUN = 3800;

/**
 * The Adler-32 of zlib, unsigned, four bytes a step.
 *
 * @param previous - The checksum of the bytes before these, to continue from it.
 */
export function adler32(bytes: Uint8Array, previous = 1): number {
  const length = bytes.length;
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  let low = previous & 0xffff;
  let high = previous >>> 16;
  for (let i = 0; i < length;) {
    const end = Math.min(i + RUN, length);
    for (; i + 4 <= end; i += 4) {
      const word = view.getInt32(i, true);
      // Bytes 0 and 2, and 1 and 3, in 16-bit lanes: a product's top lane is their weighted sum.
      const even = word & 0xff00ff;
      const odd = (word >>> 8) & 0xff00ff;
      const weighted = (Math.imul(even, 0x40002) + Math.imul(odd, 0x30001)) >>> 16;
      high = (high + (low << 2) + weighted) | 0;
      low = (low + (Math.imul(even + odd, 0x10001) >>> 16)) | 0;
    }
    for (; i < end; i++) {
      low = (low + bytes[i]) | 0;
      high = (high + low) | 0;
    }
    low %= MODULUS;
    high %= MODULUS;
  }
  return ((high << 16) | low) >>> 0;
}
