import type { ColumnCodec } from "./column-codec.js";
import { deltaOfDelta } from "./delta-of-delta.js";
import { xor } from "./xor.js";

/** The codecs that can be read. Each column has its own series of ids. */
export const TIMESTAMP_CODECS: readonly ColumnCodec[] = [deltaOfDelta];
export const VALUE_CODECS: readonly ColumnCodec[] = [xor];

/** The codecs that one block is written with. */
export interface BlockCodecs {
  readonly timestamps: ColumnCodec;
  readonly values: ColumnCodec;
}

/** The pair from the Gorilla paper. */
export const GORILLA: BlockCodecs = { timestamps: deltaOfDelta, values: xor };
