// A list of integers with no order to exploit: one value with a few others, or binned.
import type { BitReader } from "../bit-reader.js";
import type { BitWriter } from "../bit-writer.js";
import { ensure, readNumber, readSigned, writeNumber, writeSigned } from "../numbers.js";
import { scratch } from "../scratch.js";
import { readBinned, writeBinned } from "./binned.js";

/** A list is sparse when at most this share of it differs from its usual value. */
const SPARSE_SHARE = 1 / 12;
const PROBES = 15;
const MIN_LEAD = 3;
const NO_ITEMS = /* @__PURE__ */ new Float64Array(0);

/** The items that differ from the usual one, and how many usual ones come before each. */
export interface Sparse {
  usual: number;
  gaps: Float64Array;
  others: Float64Array;
}

export function asSparse(items: Float64Array): Sparse | undefined {
  const usual = likelyMajority(items);
  if (usual === undefined) return undefined;
  const limit = Math.floor(items.length * SPARSE_SHARE);
  const gaps = scratch.floats(limit);
  const others = scratch.floats(limit);
  let count = 0;
  for (let i = 0, next = 0; i < items.length; i++) {
    if (items[i] === usual) continue;
    if (count === limit) return undefined;
    gaps[count] = i - next;
    others[count++] = items[i];
    next = i + 1;
  }
  return { usual, gaps: gaps.subarray(0, count), others: others.subarray(0, count) };
}

/** Boyer and Moore's vote, among a few items. Gives none without a clear lead. */
function likelyMajority(items: Float64Array): number | undefined {
  let candidate = 0;
  let lead = 0;
  for (let probe = 0; probe < PROBES; probe++) {
    const item = items[Math.floor(((probe + 0.5) * items.length) / PROBES)];
    if (lead === 0) candidate = item;
    lead += item === candidate ? 1 : -1;
  }
  return lead >= MIN_LEAD ? candidate : undefined;
}

export function writeItems(writer: BitWriter, items: Float64Array): void {
  const sparse = asSparse(items);
  if (sparse) return writeSparse(writer, sparse);
  writer.write(1, 1);
  writeBinned(writer, items);
}

export function writeSparse(writer: BitWriter, sparse: Sparse): void {
  writer.write(0, 1);
  writeSigned(writer, sparse.usual);
  writeNumber(writer, sparse.others.length);
  if (sparse.others.length === 0) return;
  writeBinned(writer, sparse.gaps);
  writeBinned(writer, sparse.others);
}

export function readItems(reader: BitReader, items: Float64Array): void {
  if (reader.read(1)) return readBinned(reader, items);
  const { usual, gaps, others } = readSparse(reader, items.length);
  items.fill(usual);
  for (let i = 0, at = 0; i < gaps.length; i++, at++) {
    at += gaps[i];
    items[at | 0] = others[i];
  }
}

/** Reads a sparse list after its first bit, and checks that it fits in `length` items. */
export function readSparse(reader: BitReader, length: number): Sparse {
  const usual = readSigned(reader);
  const count = readNumber(reader, length);
  if (count === 0) return { usual, gaps: NO_ITEMS, others: NO_ITEMS };
  const gaps = scratch.floats(count);
  const others = scratch.floats(count);
  readBinned(reader, gaps);
  readBinned(reader, others);
  for (let i = 0, taken = 0; i < count; i++) {
    taken += gaps[i] + 1;
    ensure(gaps[i] >= 0 && taken <= length);
  }
  return { usual, gaps, others };
}
