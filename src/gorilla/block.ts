import type { Container } from "./containers/index.js";
import type { BlockInfo, Format, TimeUnit } from "./types.js";
import { toTimestamp } from "./units.js";
import type { Words } from "./words.js";

/** What either format tells of a block. */
export interface BlockSummary {
  readonly count: number;
  readonly bytes: number;
  /** Every timestamp lies between these. */
  readonly min: bigint;
  readonly max: bigint;
  readonly codecs: Readonly<Record<"timestamps" | "values", { readonly name: string }>>;
  readonly container: Container | undefined;
}

/** A block whose checksums hold, not yet decoded. */
export interface Block extends BlockSummary {
  readonly format: Format;
  readonly unit: TimeUnit | undefined;
  /** Where it starts in the input, or where its wrapper does. */
  readonly offset: number;
  wrapper: Wrapper | undefined;
  /** Fills both columns, of `count` items each. Returns false if the block is malformed. */
  decode(timestamps: Words, values: Words): boolean;
  /** The same with timestamps as numbers, where their range is safe and their codec can. */
  decodeNumbers?: ((timestamps: Float64Array, values: Words) => boolean) | undefined;
}

/** A zlib stream or zstd frame around a part of the input. The figures grow as it is read. */
export interface Wrapper {
  readonly container: Container;
  readonly offset: number;
  bytes: number;
  blocks: number;
}

/** Writes blocks in one format. */
export interface BlockWriter {
  /** @param unit - The same in every call. */
  write(timestamps: Words, values: Words, unit: TimeUnit | undefined): WrittenBlock[];
  /** What closes the file, if the format has such a thing. */
  end(unit: TimeUnit | undefined): Uint8Array<ArrayBuffer> | undefined;
}

export interface WrittenBlock {
  readonly chunk: Uint8Array<ArrayBuffer>;
  readonly summary: BlockSummary;
}

export function blockInfo({ count, bytes, min, max, codecs, container }: BlockSummary): BlockInfo {
  return {
    points: count,
    bytes,
    from: toTimestamp(min),
    to: toTimestamp(max),
    codecs: { timestamps: codecs.timestamps.name, values: codecs.values.name },
    compression: container ?? "none",
  };
}
