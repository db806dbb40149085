import { type CodecSettings, encodeBlock } from "../../codecs/encode-block.js";
import type { Words } from "../../words.js";
import type { TimeColumn, Column } from "../format/records.js";
import type { RawBlock } from "./waiting-points.js";

/**
 * Encodes one column at a time, as a block whose other column is all zeros and costs little. Each
 * result is valid until a codec is next used.
 */
export class ColumnEncoder {
  readonly #settings: CodecSettings;
  #zeros = new Int32Array(0);

  constructor(settings: CodecSettings) {
    this.#settings = settings;
  }

  clock(timestamps: Words): TimeColumn {
    const { header, payload } = encodeBlock(
      timestamps,
      this.#zerosLike(timestamps),
      this.#settings,
    );
    const { codecs, count, min, max, timestampBytes } = header;
    return {
      codec: codecs.timestamps,
      count,
      min,
      max,
      bytes: payload.subarray(0, timestampBytes),
    };
  }

  column({ values, holdsIntegers }: RawBlock): Column {
    if (holdsIntegers) {
      const { codec, min, bytes } = this.clock(values);
      return { codec, origin: min, bytes };
    }
    const { header, payload } = encodeBlock(this.#zerosLike(values), values, this.#settings);
    const bytes = payload.subarray(header.timestampBytes);
    return { codec: header.codecs.values, origin: undefined, bytes };
  }

  #zerosLike({ length }: Words): Words {
    if (this.#zeros.length < length) this.#zeros = new Int32Array(length);
    return this.#zeros.subarray(0, length);
  }
}
