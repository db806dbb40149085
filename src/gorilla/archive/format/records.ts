// The records of a data frame: clocks, and the columns of values that use them.
import { viewOf } from "../../../core/helpers/bytes.js";
import type { Block } from "../../block.js";
import { type ColumnCodec, numberDecoder } from "../../codecs/column-codec.js";
import { TIMESTAMP_CODECS, VALUE_CODECS } from "../../codecs/registry.js";
import { pastLimit } from "../../errors.js";
import { readCodec } from "../../format/block-header.js";
import { MAX_BLOCK_POINTS, MAX_PAYLOAD_BYTES } from "../../format/constants.js";
import type { FieldReader } from "../../format/fields.js";
import type { Frame } from "../../format/frame-reader.js";
import type { TimeRange } from "../../time-range.js";
import type { Words } from "../../words.js";
import { payloadFields, readRange, writeRange } from "./common-fields.js";
import type { FieldWriter } from "./field-writer.js";
import { MAX_FRAME_COLUMNS, MAX_SECTION_SERIES } from "./limits.js";

const CLOCK_RECORD = 0;
const FLOATS_RECORD = 1;
const INTEGERS_RECORD = 2;

/** The encoded timestamps of one or more blocks. */
export interface TimeColumn extends TimeRange {
  readonly codec: ColumnCodec;
  readonly count: number;
  readonly bytes: Uint8Array;
}

/** The encoded values of one block. */
export interface Column {
  readonly codec: ColumnCodec;
  /** The least value, if they are integers. Those are coded as timestamps are. */
  readonly origin: bigint | undefined;
  readonly bytes: Uint8Array;
}

export interface ColumnRecord extends Column {
  /** The number of its series within the section. */
  readonly id: number;
  /** Its clock, unless that is in an earlier frame. */
  readonly clock: TimeColumn | undefined;
  /** The bytes of this record, and of a clock just before it. */
  readonly size: number;
}

/** A block of a named series. */
export interface SeriesBlock extends Block {
  readonly series?: string;
  readonly holdsIntegers?: boolean;
}

export function writeClock(fields: FieldWriter, clock: TimeColumn): void {
  fields.byte(CLOCK_RECORD);
  fields.byte(clock.codec.id);
  fields.varint(clock.count);
  writeRange(fields, clock);
  fields.sized(clock.bytes);
}

export function writeColumn(fields: FieldWriter, id: number, column: Column): void {
  fields.byte(column.origin === undefined ? FLOATS_RECORD : INTEGERS_RECORD);
  fields.byte(column.codec.id);
  fields.varint(id);
  if (column.origin !== undefined) fields.signedVarint(column.origin);
  fields.sized(column.bytes);
}

/** The columns of a data frame. Each clock has at least one. */
export function readColumns(frame: Frame): ColumnRecord[] {
  const fields = payloadFields(frame);
  const columns: ColumnRecord[] = [];
  let clock: TimeColumn | undefined;
  do {
    if (columns.length === MAX_FRAME_COLUMNS) {
      throw pastLimit(frame.offset, columns.length + 1, "columns", MAX_FRAME_COLUMNS, "payload");
    }
    const before = fields.remaining;
    let type = fields.byte();
    if (type === CLOCK_RECORD) {
      clock = readClock(fields);
      type = fields.byte();
    }
    if (type === CLOCK_RECORD) throw fields.malformed();
    if (type > INTEGERS_RECORD) throw fields.unknown(`record type ${type}`);
    const isFloats = type === FLOATS_RECORD;
    const codec = readCodec(fields, isFloats ? VALUE_CODECS : TIMESTAMP_CODECS, "value");
    const id = fields.size(MAX_SECTION_SERIES - 1, "as the number of a series");
    const origin = isFloats ? undefined : fields.signedVarint();
    const bytes = readSized(fields);
    columns.push({ id, codec, origin, bytes, clock, size: before - fields.remaining });
  } while (fields.remaining > 0);
  return columns;
}

function readClock(fields: FieldReader): TimeColumn {
  const codec = readCodec(fields, TIMESTAMP_CODECS, "timestamp");
  const count = fields.size(MAX_BLOCK_POINTS, "points");
  if (count === 0) throw fields.malformed();
  const { min, max } = readRange(fields);
  return { codec, count, min, max, bytes: readSized(fields) };
}

function readSized(fields: FieldReader): Uint8Array {
  return fields.take(fields.size(MAX_PAYLOAD_BYTES, "bytes"));
}

/** Joins a column to its clock. */
export function seriesBlock(
  series: string,
  clock: TimeColumn,
  column: ColumnRecord,
  { offset, unit }: Pick<Frame, "offset" | "unit">,
): SeriesBlock {
  const { count, min, max } = clock;
  const toNumbers = numberDecoder(clock.codec, clock);
  const decodeValues = (values: Words): boolean =>
    column.codec.decode(viewOf(column.bytes), values, column.origin ?? 0n);
  return {
    series,
    holdsIntegers: column.origin !== undefined,
    format: "headgate",
    unit,
    offset,
    count,
    bytes: column.size,
    min,
    max,
    codecs: { timestamps: clock.codec, values: column.codec },
    container: undefined,
    wrapper: undefined,
    decode: (timestamps, values) =>
      clock.codec.decode(viewOf(clock.bytes), timestamps, min) && decodeValues(values),
    decodeNumbers:
      toNumbers &&
      ((timestamps, values) => toNumbers(viewOf(clock.bytes), timestamps) && decodeValues(values)),
  };
}
