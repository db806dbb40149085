import { DecodeError } from "../errors.js";
import { MAGIC } from "../format/constants.js";
import { type FrameListener, FrameReader } from "../format/frame-reader.js";
import { MAGIC as GORILLA_STREAM_MAGIC } from "../gorilla-stream/header.js";
import { readBlock } from "../gorilla-stream/read-block.js";
import type { Format } from "../types.js";
import type { ByteQueue } from "./byte-queue.js";
import type { Part } from "./part.js";

/** Hands each part of the input to the reader of its format. */
export class PartReader {
  readonly #expected: Format | undefined;
  readonly formats = new Set<Format>();
  readonly frames: FrameReader;

  constructor(expected: Format | undefined, listener?: FrameListener) {
    this.#expected = expected;
    this.frames = new FrameReader(listener);
  }

  /**
   * @param input - Not empty.
   * @param offset - Where to say that the part is.
   */
  read(input: ByteQueue, offset: number): Part {
    const { chain } = this.frames;
    if (chain !== undefined) return this.frames.readFrame(input, offset, chain);
    const format = this.#detect(input, offset);
    this.formats.add(format);
    return format === "headgate"
      ? this.frames.readSignature(input, offset)
      : readBlock(input, offset);
  }

  /** Checks that the input may end at `offset`, with `unread` bytes left over. */
  end(offset: number, unread: number): void {
    const truncated = (problem: string): DecodeError =>
      new DecodeError("TRUNCATED", offset, `the input ${problem}`);
    if (this.frames.chain !== undefined) throw truncated("stops before its end marker");
    if (unread > 0) throw truncated("stops inside a header or a block");
    if (this.formats.size === 0 && this.#expected !== "gorilla_stream") {
      throw truncated(`is empty. Only format: "gorilla_stream" reads that as an empty series.`);
    }
  }

  #detect(input: ByteQueue, offset: number): Format {
    const expected = this.#expected;
    const prefix = input.peek(GORILLA_STREAM_MAGIC.length);
    if (expected !== "gorilla_stream" && agrees(prefix, MAGIC)) return "headgate";
    if (expected !== "headgate" && agrees(prefix, GORILLA_STREAM_MAGIC)) return "gorilla_stream";
    const subject = offset === 0 ? "the input" : "what follows";
    const problem = `${subject} is not in the ${expected ?? "headgate or gorilla_stream"} format`;
    throw new DecodeError("UNKNOWN_FORMAT", offset, problem);
  }
}

function agrees(prefix: Uint8Array, magic: readonly number[]): boolean {
  return magic.every((byte, i) => i >= prefix.length || prefix[i] === byte);
}
