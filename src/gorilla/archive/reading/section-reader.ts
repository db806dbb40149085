import { DecodeError, pastLimit } from "../../errors.js";
import { DATA_FRAME, END_FRAME, NAMES_FRAME, SECTION_FRAME } from "../../format/constants.js";
import type { Frame } from "../../format/frame-reader.js";
import { payloadFields, readName } from "../format/common-fields.js";
import { MAX_SECTION_NAME_BYTES, MAX_SECTION_SERIES } from "../format/limits.js";
import { type TimeColumn, type ColumnRecord, readColumns } from "../format/records.js";
import { type SeriesBlock, seriesBlock } from "../format/records.js";

interface ReadSection {
  readonly names: string[];
  nameBytes: number;
  clock: TimeColumn | undefined;
}

/** Follows the frames of an input from its start, and holds one section's names and last clock. */
export class SectionReader {
  /** The columns of the last frame that was read, one for each of its blocks. */
  columns: readonly ColumnRecord[] = [];
  #section: ReadSection | undefined;

  /** The blocks that a frame holds. */
  read(frame: Frame): SeriesBlock[] {
    this.columns = [];
    if (frame.block) {
      if (this.#section) throw corrupt(frame, "a block without a series is in an archive");
      return [frame.block];
    }
    if (frame.kind === DATA_FRAME) return this.#readData(frame);
    if (frame.kind === NAMES_FRAME) this.#readNames(frame);
    if (frame.kind === END_FRAME) this.#section = undefined;
    if (frame.kind === SECTION_FRAME) {
      if (frame.fields.remaining + frame.payload.length > 0) throw frame.fields.malformed();
      this.#section = { names: [], nameBytes: 0, clock: undefined };
    }
    return [];
  }

  #readNames(frame: Frame): void {
    const section = this.#sectionOf(frame);
    const checkLimit = (size: number, unit: string, limit: number): void => {
      if (size > limit) throw pastLimit(frame.offset, size, unit, limit, "section");
    };
    // Each name's length takes one or two bytes.
    const fields = payloadFields(frame, (bytes) => {
      section.nameBytes += bytes;
      const limit = MAX_SECTION_NAME_BYTES + 2 * MAX_SECTION_SERIES;
      checkLimit(section.nameBytes, "bytes of names", limit);
    });
    while (fields.remaining > 0) {
      checkLimit(section.names.length + 1, "series", MAX_SECTION_SERIES);
      section.names.push(readName(fields));
    }
  }

  #readData(frame: Frame): SeriesBlock[] {
    const section = this.#sectionOf(frame);
    this.columns = readColumns(frame);
    return this.columns.map((column) => {
      section.clock = column.clock ?? section.clock;
      if (!section.clock) throw corrupt(frame, "a column comes before any clock");
      if (column.id >= section.names.length) throw corrupt(frame, "a column's series has no name");
      return seriesBlock(section.names[column.id], section.clock, column, frame.offset);
    });
  }

  #sectionOf(frame: Frame): ReadSection {
    if (this.#section) return this.#section;
    throw corrupt(frame, "a frame of an archive comes before any section");
  }
}

function corrupt({ offset }: Frame, problem: string): DecodeError {
  return new DecodeError("CORRUPT", offset, problem);
}
