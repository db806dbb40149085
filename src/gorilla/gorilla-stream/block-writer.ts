import { viewOf } from "../../core/helpers/bytes.js";
import type { BlockWriter, WrittenBlock } from "../block.js";
import { BitWriter } from "../codecs/bit-writer.js";
import { pack } from "../containers/index.js";
import type { WriteSettings } from "../options.js";
import type { PointRule } from "../point-buffer.js";
import { extent, joinWords, LAYOUT, type Words, wordsOf } from "../words.js";
import { MAX_POINTS, MAX_TIMESTAMP_BITS, MAX_VALUE_BITS, withHeaders } from "./header.js";
import { codecNames, floatsOf, preprocess } from "./preprocess.js";
import { deltaAt, fitsBlock, writeTimestamps } from "./timestamps.js";
import { writeXor } from "./xor.js";

const { HIGH, LOW } = LAYOUT;

/** Refuses what the library could not read back. */
export function gorillaStreamRule({ oneBlock }: WriteSettings): PointRule {
  const advice = "Give a blockSize to allow several blocks, or use Headgate's format.";
  return (timestamps, value, row) => {
    if (!Number.isFinite(value)) return `gorilla_stream cannot hold the value ${value}`;
    if (!oneBlock || row === 0) return undefined;
    if (row === MAX_POINTS) return `a gorilla_stream block is limited to ${row} points. ${advice}`;
    if (fitsBlock(timestamps, 0, row)) return undefined;
    return `the interval changes by more than the 32 bits of a gorilla_stream block. ${advice}`;
  };
}

/** Writes blocks that gorilla_stream reads back exactly, each in a container of its own. */
export class GorillaStreamWriter implements BlockWriter {
  readonly #settings: WriteSettings;

  constructor(settings: WriteSettings) {
    this.#settings = settings;
  }

  write(timestamps: Words, values: Words): WrittenBlock[] {
    const blocks: WrittenBlock[] = [];
    const count = values.length / 2;
    for (let start = 0, end = 1; start < count; end++) {
      if (end < count && fitsBlock(timestamps, start, end)) continue;
      blocks.push(
        this.#block(timestamps.subarray(2 * start, 2 * end), values.subarray(2 * start, 2 * end)),
      );
      start = end;
    }
    return blocks;
  }

  end(): undefined {
    return undefined;
  }

  #block(timestamps: Words, values: Words): WrittenBlock {
    const count = values.length / 2;
    const { flags, scale, stored } = preprocess(floatsOf(values), this.#settings);
    const room = new Uint8Array(
      20 + Math.ceil((count * (MAX_TIMESTAMP_BITS + MAX_VALUE_BITS)) / 8),
    );
    const writer = new BitWriter(viewOf(room));
    const fields = {
      count,
      flags,
      scale,
      firstTimestamp: joinWords(timestamps[HIGH], timestamps[LOW]),
      firstDelta: count > 1 ? deltaAt(timestamps, 1) : 0,
      firstValue: stored[0],
      timestampBits: writeTimestamps(writer, timestamps),
      valueBits: writeXor(writer, wordsOf(stored)),
    };
    const block = withHeaders(fields, room.subarray(0, writer.finish()));
    // The library's reader is told the container, so a block is packed even if it grows.
    const { container } = this.#settings;
    const chunk = container ? new Uint8Array(pack(container, block)) : block;
    const [min, max] = extent(timestamps);
    const codecs = codecNames(flags);
    return { chunk, summary: { count, bytes: chunk.length, min, max, codecs, container } };
  }
}
