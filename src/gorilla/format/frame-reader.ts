import { crc32 } from "../../zlib/crc32.js";
import { DecodeError } from "../errors.js";
import { type BlockHeader, readBlockFields } from "./block-header.js";
import type { ByteQueue } from "./byte-queue.js";
import {
  BLOCK_FRAME,
  END_FRAME,
  FIRST_OPTIONAL_FRAME,
  MAGIC,
  MAX_PAYLOAD_BYTES,
  MIN_HEADER_BYTES,
  SIGNATURE,
  VERSION,
} from "./constants.js";
import { FieldReader } from "./fields.js";

/** A block whose checksums hold, not yet decoded. */
export interface Block {
  readonly offset: number;
  readonly header: BlockHeader;
  readonly payload: Uint8Array;
}

interface Frame {
  readonly offset: number;
  readonly kind: number;
  readonly payloadBytes: number;
  readonly payloadChecksum: number;
  readonly block: BlockHeader | undefined;
}

/** Finds and checks the blocks of one or more files, as their bytes arrive. */
export class FrameReader {
  private inFile = false;
  private checksum = 0;
  /** The frame whose payload is awaited. */
  private frame: Frame | undefined;

  constructor(private readonly input: ByteQueue) {}

  /** The blocks that the bytes so far complete. */
  *blocks(): Generator<Block> {
    while (this.inFile || this.readSignature()) {
      const frame = (this.frame ??= this.readHeader());
      if (!frame || this.input.length < frame.payloadBytes) break;
      this.frame = undefined;
      const payload = this.input.take(frame.payloadBytes);
      if (crc32(payload) !== frame.payloadChecksum) {
        throw new DecodeError("CORRUPT", frame.offset, "the payload fails its checksum");
      }
      if (frame.block) yield { offset: frame.offset, header: frame.block, payload };
      if (frame.kind === END_FRAME) this.inFile = false;
    }
  }

  /** Checks that the input may end here. Call it once `blocks` has run out. */
  end(): void {
    const { offset, length } = this.input;
    if (!this.inFile && length === 0 && offset > 0) return;
    const problem = offset + length === 0 ? "is empty" : "stops before its end marker";
    throw new DecodeError("TRUNCATED", offset + length, `the input ${problem}`);
  }

  private readSignature(): boolean {
    const { offset } = this.input;
    const signature = this.input.peek(SIGNATURE.length);
    if (MAGIC.some((byte, i) => i < signature.length && signature[i] !== byte)) {
      const subject = offset === 0 ? "the input" : "what follows the end marker";
      throw new DecodeError("UNKNOWN_FORMAT", offset, `${subject} is not a Headgate Gorilla file`);
    }
    if (signature.length < SIGNATURE.length) return false;
    const version = signature[MAGIC.length];
    if (version !== VERSION) {
      const problem = `format version ${version} is unknown. A later Headgate may read it.`;
      throw new DecodeError("UNSUPPORTED_FORMAT", offset, problem);
    }
    this.checksum = crc32(this.input.take(SIGNATURE.length));
    return (this.inFile = true);
  }

  private readHeader(): Frame | undefined {
    const { offset, length } = this.input;
    if (length === 0) return undefined;
    const size = this.input.peek(1)[0];
    if (size < MIN_HEADER_BYTES) {
      throw new DecodeError("CORRUPT", offset, `a header cannot be ${size} bytes long`);
    }
    if (length < size) return undefined;
    const header = this.input.take(size - 4);
    this.checksum = crc32(header, this.checksum);
    if (this.checksum !== new FieldReader(this.input.take(4), offset).uint32()) {
      const problem = "the header fails its checksum: it is damaged, or a block is out of place";
      throw new DecodeError("CORRUPT", offset, problem);
    }
    return parseHeader(new FieldReader(header.subarray(1), offset));
  }
}

function parseHeader(fields: FieldReader): Frame {
  const { offset } = fields;
  const kind = fields.byte();
  if (kind !== END_FRAME && kind !== BLOCK_FRAME && kind < FIRST_OPTIONAL_FRAME) {
    const problem = `frame kind ${kind} is unknown. A later Headgate may read it.`;
    throw new DecodeError("UNSUPPORTED_FORMAT", offset, problem);
  }
  const payloadBytes = fields.size(MAX_PAYLOAD_BYTES, "bytes");
  const payloadChecksum = payloadBytes > 0 ? fields.uint32() : 0;
  if (kind === END_FRAME) {
    if (payloadBytes > 0) throw fields.malformed();
    fields.end();
  }
  const block = kind === BLOCK_FRAME ? readBlockFields(fields, payloadBytes) : undefined;
  return { offset, kind, payloadBytes, payloadChecksum, block };
}
