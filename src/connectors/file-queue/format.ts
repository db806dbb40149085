import { HeadgateError } from "../../core/helpers/errors.js";
import { crc32 } from "../../zlib/crc32.js";

// docs/file-queue.md specifies these bytes.
const MAGIC = "HGFQ";
const VERSION = 1;
export const FILE_HEADER = 20;
export const RECORD_HEADER = 28;
/** The length that marks a seal, a bare header which says that all before it was committed. */
export const SEAL = 0xffffffff;

export interface RecordHeader {
  sequence: number;
  /** The first sequence number of its commit. Every lower one was on disk before it was written. */
  commit: number;
  length: number;
  checksum: number;
}

export function writeU64(bytes: Buffer, value: number, at: number): void {
  bytes.writeUInt32LE(value >>> 0, at);
  bytes.writeUInt32LE(Math.floor(value / 2 ** 32), at + 4);
}

export function readU64(bytes: Buffer, at: number): number {
  return bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;
}

export function fileHeader(first: number): Buffer {
  const bytes = Buffer.alloc(FILE_HEADER);
  bytes.write(MAGIC);
  bytes.writeUInt32LE(VERSION, 4);
  writeU64(bytes, first, 8);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, 16)), 16);
  return bytes;
}

/** Whether a file starts as it should. An intact header of another version throws. */
export function hasFileHeader(bytes: Buffer, file: string, first: number): boolean {
  if (bytes.length < FILE_HEADER || bytes.toString("latin1", 0, 4) !== MAGIC) return false;
  if (bytes.readUInt32LE(16) !== crc32(bytes.subarray(0, 16))) return false;
  const version = bytes.readUInt32LE(4);
  if (version === VERSION) return readU64(bytes, 8) === first;
  throw new HeadgateError(
    "UNSUPPORTED_FORMAT",
    `${file} has format version ${version}, and this release reads version ${VERSION}`,
  );
}

/** Starting from the file offset keeps a record inside a payload from passing for a real one. */
function headerChecksum(bytes: Buffer, at: number, offset: number): number {
  return crc32(bytes.subarray(at, at + 24), offset >>> 0);
}

/** Writes at `at` the header that will stand at `offset` in its file. */
export function writeHeader(bytes: Buffer, at: number, offset: number, header: RecordHeader): void {
  writeU64(bytes, header.sequence, at);
  writeU64(bytes, header.commit, at + 8);
  bytes.writeUInt32LE(header.length, at + 16);
  bytes.writeUInt32LE(header.checksum, at + 20);
  bytes.writeUInt32LE(headerChecksum(bytes, at, offset), at + 24);
}

export function readHeader(bytes: Buffer, at: number, offset: number): RecordHeader | undefined {
  if (at + RECORD_HEADER > bytes.length) return undefined;
  const sequence = readU64(bytes, at);
  const commit = readU64(bytes, at + 8);
  if (commit < 1 || commit > sequence || !Number.isSafeInteger(sequence)) return undefined;
  if (bytes.readUInt32LE(at + 24) !== headerChecksum(bytes, at, offset)) return undefined;
  const length = bytes.readUInt32LE(at + 16);
  return { sequence, commit, length, checksum: bytes.readUInt32LE(at + 20) };
}

export function encodeCommit(payloads: Uint8Array[], commit: number, offset: number): Buffer {
  const bytes = Buffer.allocUnsafe(payloads.reduce((sum, p) => sum + RECORD_HEADER + p.length, 0));
  let at = 0;
  let sequence = commit;
  for (const payload of payloads) {
    const { length } = payload;
    const header = { sequence: sequence++, commit, length, checksum: crc32(payload) };
    writeHeader(bytes, at, offset + at, header);
    bytes.set(payload, at + RECORD_HEADER);
    at += RECORD_HEADER + length;
  }
  return bytes;
}

export function encodeSeal(next: number, offset: number): Buffer {
  const bytes = Buffer.allocUnsafe(RECORD_HEADER);
  writeHeader(bytes, 0, offset, { sequence: next, commit: next, length: SEAL, checksum: 0 });
  return bytes;
}
