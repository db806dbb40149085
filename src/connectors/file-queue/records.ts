import type { FileHandle } from "node:fs/promises";
import { crc32 } from "../../zlib/crc32.js";
import { readInto } from "./files.js";
import { type RecordHeader, readHeader, RECORD_HEADER, SEAL } from "./format.js";

const BLOCK = 64 * 1024;

export interface StoredRecord {
  sequence: number;
  offset: number;
  end: number;
  payload: Buffer;
}

/**
 * The intact records that follow one another from `offset` and `sequence`: a block's worth, or one
 * larger record. It reads nothing past `limit`, and returns none if the first is not intact.
 */
export async function readRecords(
  handle: FileHandle,
  offset: number,
  sequence: number,
  limit: number,
): Promise<StoredRecord[]> {
  let bytes = await readInto(handle, Buffer.allocUnsafe(Math.min(BLOCK, limit - offset)), offset);
  const records: StoredRecord[] = [];
  for (let at = 0; ; sequence++) {
    const header = readHeader(bytes, at, offset + at);
    if (header?.sequence !== sequence || header.length === SEAL) return records;
    const end = at + RECORD_HEADER + header.length;
    if (at === 0 && end > bytes.length && offset + end <= limit) {
      bytes = await readInto(handle, Buffer.allocUnsafe(end), offset);
    }
    if (end > bytes.length) return records;
    const payload = bytes.subarray(at + RECORD_HEADER, end);
    if (crc32(payload) !== header.checksum) return records;
    records.push({ sequence, offset: offset + at, end: offset + end, payload });
    at = end;
  }
}

/** Tries every offset for an intact header that `matches`, since no length can be trusted. */
export async function findHeader(
  handle: FileHandle,
  from: number,
  matches: (header: RecordHeader) => boolean,
): Promise<(RecordHeader & { offset: number }) | undefined> {
  const buffer = Buffer.allocUnsafe(BLOCK + RECORD_HEADER);
  for (let offset = from; ; offset += BLOCK) {
    const bytes = await readInto(handle, buffer, offset);
    for (let at = 0; at + RECORD_HEADER <= bytes.length; at++) {
      const header = readHeader(bytes, at, offset + at);
      if (header && matches(header)) return { ...header, offset: offset + at };
    }
    if (bytes.length < buffer.length) return undefined;
  }
}
