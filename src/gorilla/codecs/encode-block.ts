import { viewOf } from "../../core/helpers/bytes.js";
import type { BlockHeader } from "../format/block-header.js";
import type { TimeRange } from "../time-range.js";
import { extent, type Words } from "../words.js";
import { BitWriter } from "./bit-writer.js";
import type { ColumnCodec } from "./column-codec.js";
import { deltaOfDelta, writeDeltaOfDelta } from "./delta-of-delta.js";
import { asClock, cornersOf, deltas, planDeltas } from "./deltas.js";
import type { ValueHints } from "./floats/nested.js";
import { planValues } from "./floats/values.js";
import { SHORT_LIST } from "./integers/buckets.js";
import { VALUE_CODECS } from "./registry.js";
import { scratch } from "./scratch.js";
import { estimateXor, writeXor, xor } from "./xor.js";

/** Which codecs a block may use, and what the caller knows about its values. */
export interface CodecSettings extends ValueHints {
  readonly codec: "auto" | "gorilla";
}

/**
 * Room for both columns at the worst that a poor estimate can lead to, three nested columns and
 * their tables, and for a trial of the paper's codec after them.
 */
const MAX_BYTES_PER_POINT = 60;
const MAX_TABLE_BYTES = 131_072;

/** One encoded column. Its bytes are valid until a codec is next used. */
export interface EncodedColumn {
  readonly codec: ColumnCodec;
  readonly bytes: Uint8Array;
}

/** Encodes the columns of one block. The payload is valid until a codec is next used. */
export function encodeBlock(
  timestamps: Words,
  values: Words,
  settings: CodecSettings,
): { header: BlockHeader; payload: Uint8Array } {
  const count = values.length / 2;
  const payload = new Payload(count);
  const { codec, min, max } = addTimestamps(payload, timestamps, settings);
  const timestampBytes = payload.length;
  const codecs = { timestamps: codec, values: addValues(payload, values, settings) };
  return { header: { codecs, count, timestampBytes, min, max }, payload: payload.bytes() };
}

/** Encodes timestamps, or any other 64-bit integers, by themselves. */
export function encodeIntegers(column: Words, settings: CodecSettings): EncodedColumn & TimeRange {
  const payload = new Payload(column.length / 2);
  const { codec, min, max } = addTimestamps(payload, column, settings);
  return { codec, min, max, bytes: payload.bytes() };
}

export function encodeFloats(column: Words, settings: CodecSettings): EncodedColumn {
  const payload = new Payload(column.length / 2);
  return { codec: addValues(payload, column, settings), bytes: payload.bytes() };
}

function addTimestamps(
  payload: Payload,
  timestamps: Words,
  settings: CodecSettings,
): TimeRange & { codec: ColumnCodec } {
  const count = timestamps.length / 2;
  const clock = asClock(timestamps);
  const [min, max] = extent(clock ? cornersOf(timestamps, clock) : timestamps);
  const steps = settings.codec === "auto" ? planDeltas(timestamps, min, clock) : undefined;
  if (steps) payload.offer(deltas, steps.write);
  // The paper's codec takes at least a bit a point.
  if (!steps || (count <= SHORT_LIST && payload.bestBits >= count)) {
    payload.offer(deltaOfDelta, (writer) =>
      writeDeltaOfDelta(writer, timestamps, min, clock?.gaps),
    );
  }
  return { codec: payload.endColumn(), min, max };
}

function addValues(payload: Payload, values: Words, settings: CodecSettings): ColumnCodec {
  const isAuto = settings.codec === "auto";
  if (isAuto) {
    const { id, plan } = planValues(values, settings);
    payload.offer(
      VALUE_CODECS.find((codec) => codec.id === id)!,
      plan.write,
    );
  }
  if (!isAuto || estimateXor(values) <= payload.bestBits) {
    payload.offer(xor, (writer) => writeXor(writer, values));
  }
  return payload.endColumn();
}

/** Columns end to end, each in the smallest of the encodings offered for it. */
class Payload {
  readonly #room: Uint8Array;
  /** The bytes of the finished columns. */
  length = 0;
  #best: { codec: ColumnCodec; bytes: number } | undefined;
  readonly #view: DataView;

  /** Takes over the scratch memory, for columns of `count` points. */
  constructor(count: number) {
    scratch.reset();
    this.#room = scratch.bytes(count * MAX_BYTES_PER_POINT + MAX_TABLE_BYTES);
    this.#view = viewOf(this.#room);
  }

  get bestBits(): number {
    return 8 * this.#best!.bytes;
  }

  offer(codec: ColumnCodec, write: (writer: BitWriter) => void): void {
    const start = this.length + (this.#best?.bytes ?? 0);
    const writer = new BitWriter(this.#view, start);
    write(writer);
    const end = writer.finish();
    if (this.#best) {
      if (end - start > this.#best.bytes) return;
      this.#room.copyWithin(this.length, start, end);
    }
    this.#best = { codec, bytes: end - start };
  }

  /** Keeps the best offer, and returns its codec. */
  endColumn(): ColumnCodec {
    const { codec, bytes } = this.#best!;
    this.length += bytes;
    this.#best = undefined;
    return codec;
  }

  bytes(): Uint8Array {
    return this.#room.subarray(0, this.length);
  }
}
