import { viewOf } from "../../core/helpers/bytes.js";
import { crc32 } from "../../zlib/crc32.js";
import type { Block } from "../block.js";
import { numberDecoder } from "../codecs/column-codec.js";
import { unpack } from "../containers/index.js";
import { containerError, DecodeError } from "../errors.js";
import type { ByteQueue } from "../input/byte-queue.js";
import type { Part } from "../input/part.js";
import type { TimeUnit } from "../types.js";
import type { Words } from "../words.js";
import { type BlockHeader, type Packing, readBlockFields, readPacking } from "./block-header.js";
import {
  BLOCK_FRAME,
  DATA_FRAME,
  END_FRAME,
  FIRST_OPTIONAL_FRAME,
  MAGIC,
  MARKER_FRAME,
  MAX_PAYLOAD_BYTES,
  MIN_HEADER_BYTES,
  PACKED_BLOCK_FRAME,
  SECTION_FRAME,
  SIGNATURE,
  VERSION,
} from "./constants.js";
import { FieldReader, uint32At } from "./fields.js";
import { continuesChain, FIRST_CHAIN } from "./header-chain.js";
import { type FileMarker, readMarker } from "./marker.js";

export interface FrameHeader {
  readonly kind: number;
  readonly headerBytes: number;
  readonly payloadBytes: number;
  readonly payloadChecksum: number;
  readonly checksum: number;
  readonly marker: FileMarker | undefined;
  readonly packing: Packing | undefined;
  readonly block: BlockHeader | undefined;
  /** The fields of its kind, where they have not been read. */
  readonly fields: FieldReader;
}

/** A frame whose checksums hold. */
export interface Frame {
  readonly kind: number;
  readonly offset: number;
  /** Of its header. */
  readonly checksum: number;
  readonly unit: TimeUnit | undefined;
  readonly marker: FileMarker | undefined;
  /** All of it, header and payload. */
  readonly bytes: Uint8Array;
  /** The fields of its kind, where they have not been read. */
  readonly fields: FieldReader;
  readonly payload: Uint8Array;
  /** What a frame of kind 1 or 2 holds. */
  readonly block: Block | undefined;
}

/** Sees every frame, those of archives included, and says which blocks it holds. */
export type FrameListener = (frame: Frame) => Block[];

/** Reads and checks the parts of Headgate files, one at a time. */
export class FrameReader {
  readonly #listener: FrameListener | undefined;
  /** What the next header continues, from a file's signature to its end frame. */
  chain: number | undefined;
  unit: TimeUnit | undefined;
  /** The frame whose payload is awaited. */
  #header: FrameHeader | undefined;

  constructor(listener?: FrameListener) {
    this.#listener = listener;
  }

  /** @param input - Starts with the magic, as far as it goes. */
  readSignature(input: ByteQueue, offset: number): Part {
    if (input.length < SIGNATURE.length) return "incomplete";
    const signature = input.take(SIGNATURE.length);
    const version = signature[MAGIC.length];
    if (version !== VERSION) {
      const problem = `format version ${version} is unknown. A later Headgate may read it.`;
      throw new DecodeError("UNSUPPORTED_FORMAT", offset, problem);
    }
    this.chain = FIRST_CHAIN;
    this.unit = undefined;
    return "no points";
  }

  readFrame(input: ByteQueue, offset: number, chain: number): Part {
    const header = (this.#header ??= readHeader(input, offset, chain));
    if (!header || input.length < header.headerBytes + header.payloadBytes) return "incomplete";
    this.#header = undefined;
    if (header.marker) this.unit = header.marker.unit;
    const bytes = input.take(header.headerBytes + header.payloadBytes);
    const frame = frameOf(header, bytes, offset, this.unit);
    if (crc32(frame.payload) !== header.payloadChecksum) {
      throw new DecodeError("CORRUPT", offset, "the payload fails its checksum");
    }
    this.chain = frame.kind === END_FRAME ? undefined : header.checksum;
    if (this.#listener) return this.#listener(frame);
    if (frame.kind >= SECTION_FRAME && frame.kind <= DATA_FRAME) {
      const problem =
        "this is an archive of named series. " +
        "Read it with openArchive, archiveDecode or ArchiveDecoderStream.";
      throw new DecodeError("UNSUPPORTED_FORMAT", offset, problem);
    }
    return frame.block ?? "no points";
  }
}

function readHeader(input: ByteQueue, offset: number, chain: number): FrameHeader | undefined {
  const size = input.peek(1)[0];
  if (size < MIN_HEADER_BYTES) {
    throw new DecodeError("CORRUPT", offset, `a header cannot be ${size} bytes long`);
  }
  if (input.length < size) return undefined;
  const bytes = input.peek(size);
  if (continuesChain(bytes, chain)) return parseHeader(bytes, offset);
  const problem = "the header fails its checksum: it is damaged, or a block is out of place";
  throw new DecodeError("CORRUPT", offset, problem);
}

/** Reads one whole frame, out of its file, whose unit it cannot tell. Its bytes have been verified. */
export function parseFrame(bytes: Uint8Array, offset: number): Frame {
  const header = parseHeader(bytes, offset);
  if (header.headerBytes + header.payloadBytes !== bytes.length) throw header.fields.malformed();
  return frameOf(header, bytes, offset, undefined);
}

function frameOf(
  header: FrameHeader,
  bytes: Uint8Array,
  offset: number,
  unit: TimeUnit | undefined,
): Frame {
  const { kind, checksum, marker, fields } = header;
  const payload = bytes.subarray(header.headerBytes);
  const block = header.block && blockOf(header, header.block, payload, offset, unit);
  return { kind, offset, checksum, unit, marker, bytes, fields, payload, block };
}

/** Reads the header that `bytes` start with, without verifying its checksum. */
export function parseHeader(bytes: Uint8Array, offset: number): FrameHeader {
  const headerBytes = bytes[0];
  const fields = new FieldReader(bytes.subarray(1, headerBytes - 4), offset);
  if (!(headerBytes >= MIN_HEADER_BYTES && headerBytes <= bytes.length)) throw fields.malformed();
  const checksum = uint32At(bytes, headerBytes - 4);
  const kind = fields.byte();
  const isBlock = kind === BLOCK_FRAME || kind === PACKED_BLOCK_FRAME;
  if (kind > DATA_FRAME && kind < FIRST_OPTIONAL_FRAME) {
    throw fields.unknown(`frame kind ${kind}`);
  }
  const payloadBytes = fields.size(MAX_PAYLOAD_BYTES, "bytes");
  const payloadChecksum = payloadBytes > 0 ? fields.uint32() : 0;
  const marker = kind === MARKER_FRAME ? readMarker(fields) : undefined;
  if (kind === END_FRAME || marker) {
    if (payloadBytes > 0) throw fields.malformed();
    fields.end();
  }
  const packing = kind === PACKED_BLOCK_FRAME ? readPacking(fields) : undefined;
  const block = isBlock ? readBlockFields(fields, packing?.length ?? payloadBytes) : undefined;
  return {
    kind,
    headerBytes,
    payloadBytes,
    payloadChecksum,
    checksum,
    marker,
    packing,
    block,
    fields,
  };
}

function blockOf(
  frame: FrameHeader,
  header: BlockHeader,
  payload: Uint8Array,
  offset: number,
  unit: TimeUnit | undefined,
): Block {
  const { packing } = frame;
  const { count, min, max, codecs, timestampBytes } = header;
  const toNumbers = numberDecoder(codecs.timestamps, header);
  const decodeWith = (readTimestamps: (input: DataView) => boolean, values: Words): boolean => {
    const columns = packing ? unpackPayload(packing, payload, offset) : payload;
    return (
      readTimestamps(viewOf(columns.subarray(0, timestampBytes))) &&
      codecs.values.decode(viewOf(columns.subarray(timestampBytes)), values, 0n)
    );
  };
  return {
    format: "headgate",
    unit,
    offset,
    count,
    bytes: frame.headerBytes + frame.payloadBytes,
    min,
    max,
    codecs,
    container: packing?.container,
    wrapper: undefined,
    decode: (timestamps, values) =>
      decodeWith((input) => codecs.timestamps.decode(input, timestamps, min), values),
    decodeNumbers:
      toNumbers &&
      ((timestamps, values) => decodeWith((input) => toNumbers(input, timestamps), values)),
  };
}

export function unpackPayload(
  { container, length }: Packing,
  bytes: Uint8Array,
  offset: number,
): Uint8Array {
  try {
    return unpack(container, bytes, length);
  } catch (error) {
    throw containerError(error, offset);
  }
}
