import type { Block, Wrapper } from "../block.js";
import { createUnpacker, detectContainer, type Unpacker } from "../containers/index.js";
import { containerError, DecodeError } from "../errors.js";
import type { FrameListener } from "../format/frame-reader.js";
import type { Format, TimeUnit } from "../types.js";
import { ByteQueue } from "./byte-queue.js";
import type { Part } from "./part.js";
import { PartReader } from "./part-reader.js";

/** Enough to tell a container. Every part of either format is longer. */
const PREFIX_BYTES = 4;
/** An unpacker gets this much at a time, so that a small container never costs a long input. */
const SLICE_BYTES = 16_384;
/** Unpacked bytes must pay their way in points, which stops a bomb of empty files or metadata. */
const FREE_UNPACKED_BYTES = 2 ** 20;
const UNPACKED_BYTES_PER_POINT = 256;

interface OpenContainer {
  wrapper: Wrapper;
  unpacker: Unpacker;
}

/** A place between two parts of an input, with what a reader knows there. */
export interface InputPlace {
  readonly offset: number;
  /** What the next header continues. There is none between files. */
  readonly chain: number | undefined;
  readonly unit: TimeUnit | undefined;
}

/** Finds and checks the blocks of an input as it arrives: either format, bare or in containers. */
export class InputReader {
  readonly #input: ByteQueue;
  /** What has come out of containers. A part may run on from one container into the next. */
  readonly #unpacked = new ByteQueue();
  readonly #parts: PartReader;
  #open: OpenContainer | undefined;
  #unpackedPoints = 0;
  #place: InputPlace;
  #unpackedBeforePlace = 0;

  /**
   * @param format - The only one to accept, if given.
   * @param listener - Without one, an archive is refused.
   * @param start - Where in the whole input the bytes begin.
   */
  constructor(
    format: Format | undefined,
    bytes?: Uint8Array,
    listener?: FrameListener,
    start: InputPlace = { offset: 0, chain: undefined, unit: undefined },
  ) {
    this.#input = new ByteQueue(bytes);
    this.#input.offset = start.offset;
    this.#parts = new PartReader(format, listener);
    this.#parts.frames.chain = start.chain;
    this.#parts.frames.unit = start.unit;
    if (start.chain !== undefined) this.#parts.formats.add("headgate");
    this.#place = start;
  }

  /** Where the part or the container that is being read starts. After an error, that is at fault. */
  get place(): InputPlace {
    return this.#place;
  }

  /** Whether that is a container out of which parts have been read. */
  get hasUnwrapped(): boolean {
    return this.#unpacked.offset > this.#unpackedBeforePlace;
  }

  /** The formats met so far. */
  get formats(): ReadonlySet<Format> {
    return this.#parts.formats;
  }

  push(bytes: Uint8Array): void {
    this.#input.push(bytes);
  }

  /** The blocks that the bytes so far complete. */
  *blocks(): Generator<Block> {
    const input = this.#input;
    while (input.length >= (this.#open ? 1 : PREFIX_BYTES)) {
      this.#open ??= this.#openContainer();
      if (this.#open) {
        yield* this.#unwrap(this.#open.wrapper, this.#open.unpacker);
        continue;
      }
      const part = this.#parts.read(input, input.offset);
      if (part === "incomplete") return;
      this.#markPlace();
      yield* blocksOf(part);
    }
  }

  /** Checks that the input may end here. Call it once `blocks` has run out. */
  end(): void {
    const input = this.#input;
    const end = input.offset + input.length;
    if (this.#open) throw new DecodeError("TRUNCATED", end, "the input stops inside a container");
    // A few bytes that start nothing known are stray, not cut short.
    if (input.length > 0 && !mayStartContainer(input.peek(PREFIX_BYTES))) {
      this.#parts.read(input, input.offset);
    }
    this.#parts.end(end, input.length + this.#unpacked.length);
  }

  /** All the blocks of an input that is complete. */
  *all(): Generator<Block> {
    yield* this.blocks();
    this.end();
  }

  #openContainer(): OpenContainer | undefined {
    const { offset } = this.#input;
    const container = detectContainer(this.#input.peek(PREFIX_BYTES));
    if (container) {
      const wrapper = { container, offset, bytes: 0, blocks: 0 };
      return { wrapper, unpacker: createUnpacker(container) };
    }
    if (this.#unpacked.length === 0) return undefined;
    throw new DecodeError("CORRUPT", offset, "the container before this stops inside a block");
  }

  *#unwrap(wrapper: Wrapper, unpacker: Unpacker): Generator<Block> {
    const slice = this.#input.peek(SLICE_BYTES);
    for (const piece of piecesOf(unpacker, slice, wrapper.offset)) {
      this.#unpacked.push(piece);
      while (this.#unpacked.length > 0) {
        const part = this.#parts.read(this.#unpacked, wrapper.offset);
        if (part === "incomplete") break;
        const blocks = blocksOf(part);
        for (const { count } of blocks) this.#unpackedPoints += count;
        this.#checkExpansion(wrapper);
        for (const block of blocks) {
          block.wrapper = wrapper;
          wrapper.blocks++;
          yield block;
        }
      }
    }
    const used = slice.length - (unpacker.finished ? unpacker.rest.length : 0);
    this.#input.take(used);
    wrapper.bytes += used;
    if (!unpacker.finished) return;
    this.#open = undefined;
    if (this.#unpacked.length === 0) this.#markPlace();
  }

  #markPlace(): void {
    const { chain, unit } = this.#parts.frames;
    this.#place = { offset: this.#input.offset, chain, unit };
    this.#unpackedBeforePlace = this.#unpacked.offset;
  }

  #checkExpansion({ offset }: Wrapper): void {
    const earned = this.#input.offset + UNPACKED_BYTES_PER_POINT * this.#unpackedPoints;
    if (this.#unpacked.offset <= FREE_UNPACKED_BYTES + earned) return;
    const problem = `${this.#unpacked.offset} unpacked bytes hold only ${this.#unpackedPoints} points`;
    throw new DecodeError("LIMIT_EXCEEDED", offset, problem);
  }
}

function blocksOf(part: Exclude<Part, "incomplete">): Block[] {
  if (part === "no points") return [];
  return Array.isArray(part) ? part : [part];
}

function* piecesOf(unpacker: Unpacker, bytes: Uint8Array, offset: number): Generator<Uint8Array> {
  try {
    yield* unpacker.push(bytes);
  } catch (error) {
    throw containerError(error, offset);
  }
}

/** Whether a prefix too short for `detectContainer` is the start of a usual zlib or zstd header. */
function mayStartContainer(prefix: Uint8Array): boolean {
  return [Uint8Array.of(0x78, 0x9c, 0, 0), Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd)].some((header) => {
    header.set(prefix);
    return detectContainer(header) !== undefined;
  });
}
