import { viewOf } from "../../core/helpers/bytes.js";
import { crc32 } from "../../zlib/crc32.js";
import type { Block } from "../block.js";
import { unpack } from "../containers/index.js";
import { containerError, DecodeError } from "../errors.js";
import type { ByteQueue } from "../input/byte-queue.js";
import type { Part } from "../input/part.js";
import type { Words } from "../words.js";
import { type BlockHeader, type Packing, readBlockFields, readPacking } from "./block-header.js";
import {
  BLOCK_FRAME,
  DATA_FRAME,
  END_FRAME,
  FIRST_OPTIONAL_FRAME,
  MAGIC,
  MAX_PAYLOAD_BYTES,
  MIN_HEADER_BYTES,
  PACKED_BLOCK_FRAME,
  SECTION_FRAME,
  SIGNATURE,
  VERSION,
} from "./constants.js";
import { FieldReader } from "./fields.js";

interface FrameHeader {
  readonly kind: number;
  readonly headerBytes: number;
  readonly payloadBytes: number;
  readonly payloadChecksum: number;
  readonly packing: Packing | undefined;
  readonly block: BlockHeader | undefined;
  /** The fields of its kind, for a frame that is neither a block nor the end. */
  readonly fields: FieldReader;
}

/** A frame whose checksums hold. */
export interface Frame {
  readonly kind: number;
  readonly offset: number;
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
  /** Whether a signature has been read, and its end frame has not. */
  inFile = false;
  #checksum = 0;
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
    this.#checksum = crc32(signature);
    this.inFile = true;
    return "no points";
  }

  readFrame(input: ByteQueue, offset: number): Part {
    const header = (this.#header ??= this.#readHeader(input, offset));
    if (!header || input.length < header.headerBytes + header.payloadBytes) return "incomplete";
    this.#header = undefined;
    const frame = frameOf(header, input.take(header.headerBytes + header.payloadBytes), offset);
    if (crc32(frame.payload) !== header.payloadChecksum) {
      throw new DecodeError("CORRUPT", offset, "the payload fails its checksum");
    }
    if (frame.kind === END_FRAME) this.inFile = false;
    if (this.#listener) return this.#listener(frame);
    if (frame.kind >= SECTION_FRAME && frame.kind <= DATA_FRAME) {
      const problem =
        "this is an archive of named series. " +
        "Read it with openArchive, archiveDecode or ArchiveDecoderStream.";
      throw new DecodeError("UNSUPPORTED_FORMAT", offset, problem);
    }
    return frame.block ?? "no points";
  }

  #readHeader(input: ByteQueue, offset: number): FrameHeader | undefined {
    const size = input.peek(1)[0];
    if (size < MIN_HEADER_BYTES) {
      throw new DecodeError("CORRUPT", offset, `a header cannot be ${size} bytes long`);
    }
    if (input.length < size) return undefined;
    const header = input.peek(size);
    this.#checksum = crc32(header.subarray(0, -4), this.#checksum);
    if (this.#checksum !== new FieldReader(header.subarray(-4), offset).uint32()) {
      const problem = "the header fails its checksum: it is damaged, or a block is out of place";
      throw new DecodeError("CORRUPT", offset, problem);
    }
    return parseHeader(new FieldReader(header.subarray(1, -4), offset), size);
  }
}

/** Reads one whole frame, out of its file. The caller has verified its bytes. */
export function parseFrame(bytes: Uint8Array, offset: number): Frame {
  const size = bytes[0];
  const fields = new FieldReader(bytes.subarray(1, size - 4), offset);
  if (!(size >= MIN_HEADER_BYTES)) throw fields.malformed();
  const header = parseHeader(fields, size);
  if (size + header.payloadBytes !== bytes.length) throw fields.malformed();
  return frameOf(header, bytes, offset);
}

function frameOf(header: FrameHeader, bytes: Uint8Array, offset: number): Frame {
  const payload = bytes.subarray(header.headerBytes);
  const block = header.block && blockOf(header, header.block, payload, offset);
  return { kind: header.kind, offset, bytes, fields: header.fields, payload, block };
}

function parseHeader(fields: FieldReader, headerBytes: number): FrameHeader {
  const kind = fields.byte();
  const isBlock = kind === BLOCK_FRAME || kind === PACKED_BLOCK_FRAME;
  if (kind > DATA_FRAME && kind < FIRST_OPTIONAL_FRAME) {
    throw fields.unknown(`frame kind ${kind}`);
  }
  const payloadBytes = fields.size(MAX_PAYLOAD_BYTES, "bytes");
  const payloadChecksum = payloadBytes > 0 ? fields.uint32() : 0;
  if (kind === END_FRAME) {
    if (payloadBytes > 0) throw fields.malformed();
    fields.end();
  }
  const packing = kind === PACKED_BLOCK_FRAME ? readPacking(fields) : undefined;
  const block = isBlock ? readBlockFields(fields, packing?.length ?? payloadBytes) : undefined;
  return { kind, headerBytes, payloadBytes, payloadChecksum, packing, block, fields };
}

function blockOf(
  frame: FrameHeader,
  header: BlockHeader,
  payload: Uint8Array,
  offset: number,
): Block {
  const { packing } = frame;
  const { count, min, max, codecs, timestampBytes } = header;
  const { decodeNumbers } = codecs.timestamps;
  const isSafe = min >= Number.MIN_SAFE_INTEGER && max <= Number.MAX_SAFE_INTEGER;
  const decodeWith = (readTimestamps: (input: DataView) => boolean, values: Words): boolean => {
    const columns = packing ? unpackPayload(packing, payload, offset) : payload;
    return (
      readTimestamps(viewOf(columns.subarray(0, timestampBytes))) &&
      codecs.values.decode(viewOf(columns.subarray(timestampBytes)), values, 0n)
    );
  };
  return {
    format: "headgate",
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
      isSafe && decodeNumbers
        ? (timestamps, values) =>
            decodeWith(
              (input) => decodeNumbers(input, timestamps, Number(min), Number(max)),
              values,
            )
        : undefined,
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
