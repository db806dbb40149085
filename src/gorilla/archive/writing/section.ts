import { CATALOG_FRAME, NAMES_FRAME, PAGE_FRAME, SECTION_FRAME } from "../../format/constants.js";
import { emptyRange } from "../../time-range.js";
import { type PageEntry, type SeriesEntry, writeCatalog } from "../format/catalog.js";
import { decodeName, type Pointer } from "../format/common-fields.js";
import { FieldWriter } from "../format/field-writer.js";
import { MAX_SECTION_NAME_BYTES, MAX_SECTION_PAGES, MAX_SECTION_SERIES } from "../format/limits.js";
import { type Location, PageWriter } from "../format/page.js";
import type { FrameOutput } from "./frame-output.js";
import { NONE, type WaitingRows } from "./waiting-points.js";

/** What V8 takes for a series or a page, with its bigints and its place in a map. */
const ENTRY_BYTES = 256;
const NAMES_FRAME_BYTES = 65_536;

export interface Series extends SeriesEntry, WaitingRows {
  readonly id: number;
}

/** The names and the index of one section. Starting another section frees their memory. */
export class Section {
  readonly #output: FrameOutput;
  readonly #maxBytes: number;
  readonly #previous: Pointer | undefined;
  readonly #byName = new Map<string, Series>();
  readonly #pages: PageEntry[] = [];
  /** The names that are not yet written. */
  readonly #names = new FieldWriter();
  #nameBytes = 0;
  #page = new PageWriter();

  constructor(output: FrameOutput, maxBytes: number, previous?: Pointer) {
    this.#output = output;
    this.#maxBytes = maxBytes;
    this.#previous = previous;
    output.write(SECTION_FRAME, new Uint8Array(0));
  }

  /** Whether the index has outgrown the budget. The margin in pages is for one more flush. */
  get isOverfull(): boolean {
    return this.#bytes > this.#maxBytes || this.#pages.length > MAX_SECTION_PAGES / 2;
  }

  /** A string takes at most two bytes for each of its UTF-8. */
  get #bytes(): number {
    return (this.#byName.size + this.#pages.length) * ENTRY_BYTES + 2 * this.#nameBytes;
  }

  find(name: string): Series | undefined {
    return this.#byName.get(name);
  }

  hasRoomFor(name: Uint8Array): boolean {
    if (this.#byName.size === 0) return true;
    return (
      this.#byName.size < MAX_SECTION_SERIES &&
      this.#nameBytes + name.length <= MAX_SECTION_NAME_BYTES &&
      this.#bytes + ENTRY_BYTES + 2 * name.length <= this.#maxBytes
    );
  }

  add(encodedName: Uint8Array): void {
    // The caller's string may be a slice, which would keep alive the whole text that it was cut from.
    const name = decodeName(encodedName);
    const { min, max } = emptyRange();
    const id = this.#byName.size;
    const series = {
      id,
      name,
      points: 0,
      bytes: 0,
      min,
      max,
      first: NONE,
      last: NONE,
      runs: 0,
      clockHash: 0,
    };
    this.#byName.set(name, series);
    this.#nameBytes += encodedName.length;
    this.#names.sized(encodedName);
    if (this.#names.length >= NAMES_FRAME_BYTES) this.writeNames();
  }

  /** Writes the new names, which must come before the columns that use them. */
  writeNames(): void {
    if (this.#names.length > 0) this.#output.write(NAMES_FRAME, this.#names.take(), "zlib");
  }

  /** Enters a data frame in the index. */
  index(location: Location, ids: ReadonlySet<number>): void {
    this.#page.add(location, ids);
    if (this.#page.isFull) this.#writePage();
  }

  /** Writes the rest of the index, and says where the catalog is. */
  close(): Pointer {
    this.#writePage();
    const previous = this.#previous;
    const pages = this.#pages;
    const catalog = writeCatalog({ previous, pages, series: [...this.#byName.values()] });
    return this.#output.write(CATALOG_FRAME, catalog, "zlib");
  }

  #writePage(): void {
    const { fields, summary } = this.#page;
    if (fields.length === 0) return;
    this.#pages.push({ page: this.#output.write(PAGE_FRAME, fields.take(), "zlib"), ...summary });
    this.#page = new PageWriter();
  }
}
