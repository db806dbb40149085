import { defer } from "../../../operators/defer.js";
import { forEach } from "../../../sinks/for-each.js";
import { crc32 } from "../../../zlib/crc32.js";
import { timeRange } from "../../decode-block.js";
import { DecodeError } from "../../errors.js";
import type { Frame } from "../../format/frame-reader.js";
import { InputReader } from "../../input/input-reader.js";
import { emptyRange, type Pointer, widen } from "../format/common-fields.js";
import type { Location } from "../format/page.js";
import type { SeriesBlock } from "../format/records.js";
import { type Budget, ENTRY_BYTES } from "./budget.js";
import { Contents, type Stretch } from "./contents.js";
import type { RandomAccess } from "./file.js";
import type { FrameFetcher } from "./frame-fetcher.js";
import { SectionReader } from "./section-reader.js";

const SLICE_BYTES = 2 ** 20;
/** The most that a block takes for each point, once it is out of its container. */
const UNPACKED_POINT_BYTES = 20;

/** Reads a file that has no index from its start, and notes where each block is. */
export async function scan(
  file: RandomAccess,
  budget: Budget,
  { recover, signal }: { recover: boolean; signal: AbortSignal | undefined },
): Promise<Contents> {
  const scanner = new Scanner(budget);
  const reader = new InputReader(undefined, undefined, (frame) => scanner.readFrame(frame));
  const slices = defer<Uint8Array>(async function* (context) {
    for (let start = 0; start < file.size; start += SLICE_BYTES) {
      yield await file.read(start, Math.min(start + SLICE_BYTES, file.size), context.signal);
    }
  });
  const scanSlice = (slice: Uint8Array): void => {
    reader.push(slice);
    for (const block of reader.blocks()) scanner.add(block);
  };
  try {
    await forEach(slices, scanSlice, { signal });
    reader.end();
  } catch (error) {
    if (!recover || !isDamage(error)) throw error;
    scanner.contents.damage = error;
  }
  return scanner.contents;
}

/** Whether the file is at fault, rather than a limit, a later format or the way to the file. */
export function isDamage(error: unknown): error is DecodeError {
  if (!(error instanceof DecodeError)) return false;
  if (error.code === "UNKNOWN_FORMAT") return error.offset > 0;
  return error.code === "TRUNCATED" || error.code === "CORRUPT";
}

class Scanner {
  readonly #budget: Budget;
  readonly contents = new Contents();
  readonly #sections = new SectionReader();
  #lastClockFrame: Pointer | undefined;
  /** Where the blocks of the last frame are. */
  readonly #places = new Map<SeriesBlock, { location: Location; id: number }>();

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  readFrame(frame: Frame): SeriesBlock[] {
    const blocks = this.#sections.read(frame);
    this.#places.clear();
    if (blocks.length === 0) return blocks;
    const { columns } = this.#sections;
    const { offset, bytes } = frame;
    const pointer = { offset, length: bytes.length, checksum: crc32(bytes) };
    const location = { frame: pointer, clockFrame: this.#lastClockFrame, ...emptyRange() };
    if (columns.at(-1)?.clock) this.#lastClockFrame = pointer;
    blocks.forEach((block, i) => {
      widen(location, block);
      this.#places.set(block, { location, id: columns.at(i)?.id ?? 0 });
    });
    return blocks;
  }

  add(block: SeriesBlock): void {
    const { series: name = "", count, bytes, offset } = block;
    const [min, max] = timeRange(block);
    const isNew = !this.contents.series.has(name);
    const place = block.wrapper ? undefined : this.#places.get(block);
    if (isNew) this.#budget.spend(ENTRY_BYTES + 2 * name.length, offset);
    const { stretches } = this.contents.add({ name, points: count, bytes, min, max });
    if (!place) {
      // What is in a container or in gorilla_stream's format is no frame to fetch again, so it is kept.
      this.#budget.spend(ENTRY_BYTES + Math.max(bytes, count * UNPACKED_POINT_BYTES), offset);
      stretches.push({ min, max, blocks: () => [block] });
      return;
    }
    const last = stretches.at(-1);
    // One fetch gives all the blocks that a series has in a frame.
    if (last instanceof FrameStretch && last.location === place.location && last.id === place.id)
      return;
    this.#budget.spend(ENTRY_BYTES, offset);
    stretches.push(new FrameStretch(place.location, name, place.id));
  }
}

/** The part of a series that is in one frame. */
class FrameStretch implements Stretch {
  readonly #name: string;
  readonly min: bigint;
  readonly max: bigint;

  constructor(
    readonly location: Location,
    name: string,
    readonly id: number,
  ) {
    this.#name = name;
    this.min = location.min;
    this.max = location.max;
  }

  async *blocks(fetcher: FrameFetcher): AsyncGenerator<SeriesBlock> {
    yield* await fetcher.blocks(this.location, this.#name, this.id);
  }
}
