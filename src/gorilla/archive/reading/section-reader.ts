import { DecodeError, pastLimit } from "../../errors.js";
import { DATA_FRAME, END_FRAME, NAMES_FRAME, SECTION_FRAME } from "../../format/constants.js";
import type { Frame } from "../../format/frame-reader.js";
import { payloadFields, readName } from "../format/common-fields.js";
import { MAX_SECTION_NAME_BYTES, MAX_SECTION_SERIES } from "../format/limits.js";
import { readColumns, type SeriesBlock, seriesBlock, type TimeColumn } from "../format/records.js";

/** What the frames of a section so far mean for the next. */
export class OpenSection {
  names: string[] = [];
  nameBytes = 0;
  /** The header checksum of its latest names frame. */
  namesChecksum: number | undefined;
  /** Not once a names frame is lost, since the numbers of later names are then unknown. */
  takesNames = true;
  clock: { column: TimeColumn; frame: Frame } | undefined;
}

/** What it takes to find a block again. */
export interface BlockHome {
  readonly section: OpenSection | undefined;
  readonly id: number;
  readonly frame: Frame;
  readonly clockFrame: Frame;
}

export interface FoundBlock extends SeriesBlock {
  /**
   * Left out for a block of gorilla_stream. It is a function, so that a buffer does not count a whole
   * section toward the size of each block.
   */
  home?: () => BlockHome;
}

/** Follows the frames of an input from its start, and holds one section's names and last clock. */
export class SectionReader {
  section: OpenSection | undefined;
  readonly #refuse: (frame: Frame, problem: string) => void;

  /** @param refuse - Is told of a frame that lacks what should come before it. */
  constructor(refuse: (frame: Frame, problem: string) => void = throwCorrupt) {
    this.#refuse = refuse;
  }

  /** The blocks that a frame holds. */
  read(frame: Frame): FoundBlock[] {
    const { kind, block } = frame;
    const { section } = this;
    if (block) {
      if (section) throwCorrupt(frame, "a block without a series is in an archive");
      return [{ ...block, home: () => ({ section, id: 0, frame, clockFrame: frame }) }];
    }
    if (kind === DATA_FRAME || kind === NAMES_FRAME) {
      if (!section) this.#refuse(frame, "a frame of an archive comes before any section");
      else if (kind === DATA_FRAME) return this.#readData(frame, section);
      else readNames(frame, section);
    }
    if (kind === END_FRAME) this.section = undefined;
    if (kind === SECTION_FRAME) {
      if (frame.fields.remaining + frame.payload.length > 0) throw frame.fields.malformed();
      this.section = new OpenSection();
    }
    return [];
  }

  #readData(frame: Frame, section: OpenSection): FoundBlock[] {
    const blocks: FoundBlock[] = [];
    for (const column of readColumns(frame)) {
      if (column.clock) section.clock = { column: column.clock, frame };
      const { clock, names } = section;
      const { id } = column;
      if (!clock) this.#refuse(frame, "a column comes before any clock");
      else if (id >= names.length) this.#refuse(frame, "a column's series has no name");
      else {
        const block: FoundBlock = seriesBlock(names[id], clock.column, column, frame);
        block.home = () => ({ section, id, frame, clockFrame: clock.frame });
        blocks.push(block);
      }
    }
    return blocks;
  }
}

function readNames(frame: Frame, section: OpenSection): void {
  section.namesChecksum = frame.checksum;
  if (!section.takesNames) return;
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

function throwCorrupt({ offset }: Frame, problem: string): never {
  throw new DecodeError("CORRUPT", offset, problem);
}
