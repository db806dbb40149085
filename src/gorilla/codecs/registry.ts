import type { ColumnCodec } from "./column-codec.js";
import { deltaOfDelta } from "./delta-of-delta.js";
import { deltas } from "./deltas.js";
import { AUTO_VALUE_CODECS } from "./floats/values.js";
import { xor } from "./xor.js";

/** The codecs that can be read. Each column has its own series of ids. */
export const TIMESTAMP_CODECS: readonly ColumnCodec[] = [deltaOfDelta, deltas];
export const VALUE_CODECS: readonly ColumnCodec[] = [xor, ...AUTO_VALUE_CODECS];

/** The codecs that one block is written with. */
export interface BlockCodecs {
  readonly timestamps: ColumnCodec;
  readonly values: ColumnCodec;
}
