import { viewOf } from "../../core/bytes.js";
import type { BlockHeader } from "../format/block-header.js";
import { extent, type Words } from "../words.js";
import { BitWriter } from "./bit-writer.js";
import type { ColumnCodec } from "./column-codec.js";
import { deltaOfDelta, writeDeltaOfDelta } from "./delta-of-delta.js";
import { asClock, deltas, planDeltas } from "./deltas.js";
import type { ValueHints } from "./floats/nested.js";
import { planValues } from "./floats/values.js";
import { VALUE_CODECS } from "./registry.js";
import { scratch } from "./scratch.js";
import { estimateXor, writeXor, xor } from "./xor.js";

/** Which codecs a block may use, and what the caller knows about its values. */
export interface CodecSettings extends ValueHints {
  readonly codec: "auto" | "gorilla";
}

interface Encoded {
  codec: ColumnCodec;
  bytes: Uint8Array;
}

/** Room for the worst that a poor estimate can lead to: three nested columns and their tables. */
const MAX_BYTES_PER_ITEM = 40;
const MAX_BYTES_PER_FLAT_ITEM = 10;
const MAX_TABLE_BYTES = 65_536;
/** In a block this short the tables may outweigh their gain, and trying the paper's costs little. */
const SHORT_BLOCK = 256;

/** Encodes the columns of one block. The payload is valid until a codec is next used. */
export function encodeBlock(
  timestamps: Words,
  values: Words,
  settings: CodecSettings,
): { header: BlockHeader; payload: Uint8Array } {
  scratch.reset();
  const count = values.length / 2;
  const clock = asClock(timestamps);
  const [min, max] = extent(clock?.corners ?? timestamps);
  const encode = (codec: ColumnCodec, write: (writer: BitWriter) => void): Encoded => {
    const perItem =
      codec === deltas || codec.id === 1 ? MAX_BYTES_PER_FLAT_ITEM : MAX_BYTES_PER_ITEM;
    const room = scratch.bytes(count * perItem + MAX_TABLE_BYTES);
    const writer = new BitWriter(viewOf(room));
    write(writer);
    return { codec, bytes: room.subarray(0, writer.finish()) };
  };
  const paperTimes = (): Encoded =>
    encode(deltaOfDelta, (writer) => writeDeltaOfDelta(writer, timestamps, min, clock?.steps.gaps));
  const paperValues = (): Encoded => encode(xor, (writer) => writeXor(writer, values));

  let first: Encoded;
  let second: Encoded;
  if (settings.codec === "gorilla") {
    first = paperTimes();
    second = paperValues();
  } else {
    const steps = planDeltas(timestamps, min, clock?.steps);
    first = steps ? encode(deltas, steps.write) : paperTimes();
    if (steps && count <= SHORT_BLOCK) first = smaller(first, paperTimes());
    const { id, plan } = planValues(values, settings);
    second = encode(
      VALUE_CODECS.find((codec) => codec.id === id)!,
      plan.write,
    );
    if (count <= SHORT_BLOCK || estimateXor(values) < 8 * second.bytes.length) {
      second = smaller(second, paperValues());
    }
  }

  const timestampBytes = first.bytes.length;
  const payload = scratch.bytes(timestampBytes + second.bytes.length);
  payload.set(first.bytes);
  payload.set(second.bytes, timestampBytes);
  const codecs = { timestamps: first.codec, values: second.codec };
  return { header: { codecs, count, timestampBytes, min, max }, payload };
}

function smaller(a: Encoded, b: Encoded): Encoded {
  return b.bytes.length <= a.bytes.length ? b : a;
}
