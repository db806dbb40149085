import fc from "fast-check";
import { forEach, from } from "headgate";
import { gorillaDecode } from "headgate/gorilla";
import { expect } from "vitest";
import { crc32 } from "../../src/zlib/crc32.js";

export const series = (count, start = 0) =>
  Array.from({ length: count }, (_, i) => [(start + i) * 60, Math.sin(start + i)]);

export const join = (...parts) => Uint8Array.from(parts.flatMap((part) => [...part]));

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  expect.unreachable("Nothing was thrown");
}

/** Columns of any bits, with runs and near misses so that every branch of a codec is taken. */
export const anyColumns = fc
  .array(fc.tuple(anyStep(), anyStep(), fc.boolean()), { maxLength: 150, size: "max" })
  .map((steps) => {
    let [delta, timestamp, bits] = [0n, 0n, 0n];
    const timestamps = BigInt64Array.from(steps, ([step, , steady]) => {
      return (timestamp += steady ? delta : (delta = step));
    });
    const values = BigInt64Array.from(steps, ([, step]) => (bits ^= step));
    return { timestamps, values: new Float64Array(values.buffer) };
  });

function anyStep() {
  return fc
    .tuple(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 64n), fc.bigInt(0n, 63n))
    .map(([bits, right, left]) => (bits >> right) << (left % (right + 1n)));
}

export const bitsOf = (values) => new BigUint64Array(values.slice().buffer);

// The rest follows docs/gorilla-format.md, and shares only the CRC with the source.

export function varint(value) {
  const n = BigInt(value);
  return n < 128n ? [Number(n)] : [Number(n % 128n) + 128, ...varint(n / 128n)];
}

const u32 = (value) => [0, 8, 16, 24].map((shift) => (value >>> shift) & 255);

/** A file of these frames and an end frame, with checksums that hold. */
export function fileOf(...frames) {
  const bytes = [0x89, 0x48, 0x47, 0x54, 1];
  const covered = [...bytes];
  for (const { kind, fields = [], payload = [], length = payload.length } of [
    ...frames,
    { kind: 0 },
  ]) {
    const checksum = length > 0 ? u32(crc32(Uint8Array.from(payload))) : [];
    const header = [kind, ...varint(length), ...checksum, ...fields];
    header.unshift(header.length + 5);
    covered.push(...header);
    bytes.push(...header, ...u32(crc32(Uint8Array.from(covered))), ...payload);
  }
  return Uint8Array.from(bytes);
}

/** A block frame whose columns are given as strings of bits. */
export function blockOf({
  codecs = [1, 1],
  count = 1,
  min = 0n,
  span = 0n,
  timestamps = "0",
  values = "0".repeat(64),
}) {
  const pack = (bits) =>
    (bits.match(/.{1,8}/g) ?? []).map((byte) => parseInt(byte.padEnd(8, "0"), 2));
  const zigzag = min < 0n ? -2n * min - 1n : 2n * min;
  return {
    kind: 1,
    fields: [...codecs, ...[count, pack(timestamps).length, zigzag, span].flatMap(varint)],
    payload: [...pack(timestamps), ...pack(values)],
  };
}

/** Where each frame of a small file starts. */
export function frameOffsets(bytes) {
  const offsets = [];
  for (let at = 5; at < bytes.length; at += bytes[at] + bytes[at + 2]) {
    expect(bytes[at + 2]).toBeLessThan(128);
    offsets.push(at);
  }
  return offsets;
}

/** The points that the decoder delivers from these chunks, and the error that ends them, if any. */
export async function rescue(chunks, options = {}) {
  const points = [];
  try {
    await forEach(from(chunks).pipe(gorillaDecode(options)), (point) => void points.push(point));
  } catch (error) {
    return { points, error };
  }
  return { points, error: undefined };
}

export const flipped = (bytes, bit) => bytes.with(bit >> 3, bytes[bit >> 3] ^ (1 << (bit % 8)));

export const bytewise = (bytes) => Array.from(bytes, (byte) => Uint8Array.of(byte));

/** A zstd frame with one raw block, which needs no zstd writer. */
export const rawZstd = (bytes) =>
  join(
    [0x28, 0xb5, 0x2f, 0xfd, 0xa0],
    u32(bytes.length),
    u32(8 * bytes.length + 1).slice(0, 3),
    bytes,
  );

/** A copy of one gorilla_stream block, changed through a `DataView`, whose checksum holds. */
export function patchedBlock(block, change) {
  const bytes = block.slice();
  const view = new DataView(bytes.buffer);
  change(view, bytes);
  view.setUint32(24, crc32(bytes.subarray(block[11])));
  return bytes;
}
