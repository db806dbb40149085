import { forEach } from "../../../sinks/for-each.js";
import { crc32 } from "../../../zlib/crc32.js";
import type { Block } from "../../block.js";
import { DecodeError } from "../../errors.js";
import { CATALOG_FRAME, DATA_FRAME, END_FRAME, NAMES_FRAME } from "../../format/constants.js";
import { PAGE_FRAME, SECTION_FRAME } from "../../format/constants.js";
import type { Frame } from "../../format/frame-reader.js";
import type { FileMarker } from "../../format/marker.js";
import { readCatalog } from "../format/catalog.js";
import { payloadFields, type Pointer, pointerTo } from "../format/common-fields.js";
import { readLocations } from "../format/page.js";
import type { RandomAccess } from "../reading/file.js";
import type { Resumption } from "./next-frame.js";
import { Slices } from "./slices.js";
import { type FrameVisitor, walk } from "./walk.js";

/** What later frames tell of the frames just after a damage. */
export interface Clues {
  /** The first marker after it, unless that may be of other names or another file. */
  marker?: FileMarker;
  /** The checksum of the frame whose clock the first data frame uses. */
  clockFrame?: number;
  /** The catalog of their section. */
  catalog?: Pointer;
}

/** Reads a file through once, and gives the clues for each offset at which reading goes on. */
export async function findClues(
  file: RandomAccess,
  signal: AbortSignal,
): Promise<ReadonlyMap<number, Clues>> {
  const slices = new Slices(file, signal);
  const survey = new ClueSurvey();
  try {
    await forEach(walk(slices, survey), () => {}, { signal });
  } catch (error) {
    // The reading that wants the clues reports this when it gets there.
    if (!(error instanceof DecodeError)) throw error;
  }
  return survey.clues;
}

/** Frames are known by their checksums, which hold even where bytes were lost or added. */
class ClueSurvey implements FrameVisitor<Block> {
  readonly clues = new Map<number, Clues>();
  // Each of these holds the clues that wait for such a frame.
  #wantMarker: Clues[] = [];
  #wantData: Clues[] = [];
  #wantCatalog: Clues[] = [];
  readonly #wantListing = new Map<number, Clues[]>();

  skip(): void {}

  resume({ offset, lost, mended }: Resumption): undefined {
    if (typeof lost === "string") this.#stopWaiting();
    else if (mended) this.read(mended);
    else if (lost.kind === NAMES_FRAME) this.#wantMarker = [];
    const clues: Clues = {};
    this.clues.set(offset, clues);
    // The clock of a frame after further damage says nothing of this one.
    this.#wantData = [clues];
    this.#wantMarker.push(clues);
    this.#wantCatalog.push(clues);
  }

  read(frame: Frame): Block[] {
    const { kind, marker } = frame;
    if (marker) for (const clues of this.#wantMarker.splice(0)) clues.marker = marker;
    if (kind === NAMES_FRAME) this.#wantMarker = [];
    if (kind === SECTION_FRAME || kind === END_FRAME) this.#stopWaiting();
    if (kind === DATA_FRAME) this.#awaitListing(frame, this.#wantData.splice(0));
    if (kind === PAGE_FRAME && this.#wantListing.size > 0) this.#readPage(frame);
    if (kind === CATALOG_FRAME) this.#readCatalog(frame);
    return frame.block ? [frame.block] : [];
  }

  #readPage(page: Frame): void {
    const listed: Clues[] = [];
    for (const { frame, clockFrame } of readLocations(payloadFields(page), () => true)) {
      for (const clues of this.#takeListed(frame)) {
        clues.clockFrame = clockFrame?.checksum;
        listed.push(clues);
      }
    }
    this.#awaitListing(page, listed);
  }

  #readCatalog(frame: Frame): void {
    const { pages } =
      this.#wantListing.size > 0 ? readCatalog(payloadFields(frame)) : { pages: [] };
    const owned = [...this.#wantCatalog, ...pages.flatMap(({ page }) => this.#takeListed(page))];
    const catalog = pointerTo(frame);
    for (const clues of owned) clues.catalog = catalog;
    this.#stopWaiting();
    this.#wantListing.clear();
  }

  #awaitListing(frame: Frame, waiting: Clues[]): void {
    if (waiting.length > 0) this.#wantListing.set(crc32(frame.bytes), waiting);
  }

  #takeListed({ checksum }: Pointer): Clues[] {
    const waiting = this.#wantListing.get(checksum) ?? [];
    this.#wantListing.delete(checksum);
    return waiting;
  }

  /** What follows may be of another section. */
  #stopWaiting(): void {
    this.#wantMarker = [];
    this.#wantData = [];
    this.#wantCatalog = [];
  }
}
