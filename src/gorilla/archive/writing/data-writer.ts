import { encodeFloats, encodeIntegers } from "../../codecs/encode-block.js";
import { DATA_FRAME } from "../../format/constants.js";
import type { WriteSettings } from "../../options.js";
import { emptyRange, widen } from "../../time-range.js";
import type { Words } from "../../words.js";
import type { Pointer } from "../format/common-fields.js";
import { FieldWriter } from "../format/field-writer.js";
import { type Column, writeClock, writeColumn } from "../format/records.js";
import type { FrameOutput } from "./frame-output.js";
import type { Section, Series } from "./section.js";
import type { RawBlock } from "./waiting-points.js";

/** Short blocks share a frame up to this size. A reader fetches all of it to get one of them. */
const FRAME_BYTES = 4096;
/**
 * A frame starts with its clock again once the columns on it take this many times its bytes. Damage
 * to a clock then costs only so much, and the file grows by under 0.7%.
 */
const CLOCK_REPEAT_RATIO = 150;

/** Writes the blocks of one section as data frames. Consecutive blocks on one clock share it. */
export class DataWriter {
  readonly #output: FrameOutput;
  readonly #section: Section;
  readonly #settings: WriteSettings;
  readonly #records = new FieldWriter();
  /** The last clock written. */
  #clock = { timestamps: new Int32Array(0), ...emptyRange() };
  #lastClockFrame: Pointer | undefined;
  /** What each of the series that share the clock is charged for it. */
  #clockShare = 0;
  /** The bytes of columns that may yet follow before the clock is due again. */
  #clockCredit = 0;
  #frame = emptyFrame();

  constructor(output: FrameOutput, section: Section, settings: WriteSettings) {
    this.#output = output;
    this.#section = section;
    this.#settings = settings;
  }

  /** @param sharers - How many series are expected to use the block's clock. */
  write(series: Series, block: RawBlock, sharers: number): void {
    const records = this.#records;
    const frame = this.#frame;
    if (!equal(block.timestamps, this.#clock.timestamps)) {
      this.#clockShare = this.#writeClock(block.timestamps) / sharers;
    } else if (records.length === 0 && this.#clockCredit <= 0) {
      this.#writeClock(block.timestamps);
    }
    if (!frame.hasClock) frame.clockFrame = this.#lastClockFrame;
    const start = records.length;
    writeColumn(records, series.id, this.#encodeValues(block));
    this.#clockCredit -= records.length - start;
    series.points += block.timestamps.length / 2;
    series.bytes += records.length - start + this.#clockShare;
    widen(series, this.#clock);
    widen(frame, this.#clock);
    frame.ids.add(series.id);
    if (records.length >= FRAME_BYTES) this.closeFrame();
  }

  closeFrame(): void {
    if (this.#records.length === 0) return;
    const { ids, hasClock, clockFrame, min, max } = this.#frame;
    const frame = this.#output.write(DATA_FRAME, this.#records.take(), this.#settings.container);
    this.#section.index({ frame, clockFrame, min, max }, ids);
    if (hasClock) this.#lastClockFrame = frame;
    this.#frame = emptyFrame();
  }

  #encodeValues({ values, holdsIntegers }: RawBlock): Column {
    if (!holdsIntegers) return { ...encodeFloats(values, this.#settings), origin: undefined };
    const { codec, min, bytes } = encodeIntegers(values, this.#settings);
    return { codec, bytes, origin: min };
  }

  /** Returns the bytes that it took. */
  #writeClock(timestamps: Words): number {
    const clock = { ...encodeIntegers(timestamps, this.#settings), count: timestamps.length / 2 };
    const start = this.#records.length;
    writeClock(this.#records, clock);
    const bytes = this.#records.length - start;
    this.#clockCredit = CLOCK_REPEAT_RATIO * bytes;
    this.#clock = { timestamps: timestamps.slice(), min: clock.min, max: clock.max };
    this.#frame.hasClock = true;
    return bytes;
  }
}

function emptyFrame() {
  const clockFrame = undefined as Pointer | undefined;
  return { ids: new Set<number>(), hasClock: false, clockFrame, ...emptyRange() };
}

function equal(a: Words, b: Words): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
