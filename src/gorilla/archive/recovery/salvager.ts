import type { Source } from "../../../core/source.js";
import { defer } from "../../../operators/defer.js";
import { filter } from "../../../operators/filter.js";
import { from } from "../../../sources/from.js";
import { crc32 } from "../../../zlib/crc32.js";
import { DecodeError } from "../../errors.js";
import { CATALOG_FRAME, DATA_FRAME, NAMES_FRAME } from "../../format/constants.js";
import type { Frame, FrameHeader } from "../../format/frame-reader.js";
import type { TimeUnit } from "../../types.js";
import { readCatalog } from "../format/catalog.js";
import { payloadFields, type Pointer } from "../format/common-fields.js";
import type { RandomAccess } from "../reading/file.js";
import { FrameFetcher } from "../reading/frame-fetcher.js";
import { type FoundBlock, OpenSection, SectionReader } from "../reading/section-reader.js";
import type { SkippedBytes } from "../types.js";
import { type Clues, findClues } from "./clues.js";
import type { Resumption } from "./next-frame.js";
import { Slices } from "./slices.js";
import { type FrameVisitor, walk } from "./walk.js";

/** Is told of each damage. Its `end` moves on while the frames after it prove to be of no use. */
export type OnSkip = (skipped: SkippedBytes) => void;

/**
 * The blocks of a file in order. With `onSkip`, damage is no error: every block whose values,
 * timestamps and name are intact is given, and the rest is reported.
 */
export function blocksOf(file: RandomAccess, onSkip?: OnSkip): Source<FoundBlock> {
  return defer(({ signal }) => {
    const visitor = onSkip ? new Salvager(file, signal, onSkip) : new SectionReader();
    const steps = from(walk<FoundBlock>(new Slices(file, signal), visitor));
    return steps.pipe(filter((block) => block !== undefined));
  });
}

/** Carries names, a clock and a unit over damage only where the file proves that they still hold. */
class Salvager implements FrameVisitor<FoundBlock> {
  readonly #file: RandomAccess;
  readonly #signal: AbortSignal;
  readonly #onSkip: OnSkip;
  readonly #sections = new SectionReader((frame, problem) => this.#refuse(frame, problem));
  #clues: Promise<ReadonlyMap<number, Clues>> | undefined;
  /** The last section and clock before any damage, which frames after it may prove to go on with. */
  #lastSection: OpenSection | undefined;
  #lastClock: { clock: OpenSection["clock"]; checksum: number } | undefined;
  #catalog: { offset: number; section: OpenSection } | undefined;
  /** The latest report, which grows while the frames after it are of no use. */
  #skipped: { start: number; end: number; reason: DecodeError } | undefined;

  constructor(file: RandomAccess, signal: AbortSignal, onSkip: OnSkip) {
    this.#file = file;
    this.#signal = signal;
    this.#onSkip = onSkip;
  }

  read(frame: Frame): FoundBlock[] {
    const blocks = this.#sections.read(frame);
    if (blocks.length > 0) this.#skipped = undefined;
    return blocks;
  }

  skip(skipped: SkippedBytes): void {
    this.#onSkip((this.#skipped = { ...skipped }));
  }

  async resume(next: Resumption, unit: TimeUnit | undefined): Promise<TimeUnit | undefined> {
    const { lost, mended, offset } = next;
    if (lost === "end") {
      this.#sections.section = this.#lastSection = undefined;
      return undefined;
    }
    if (mended) this.#sections.read(mended);
    if (mended?.marker) return mended.marker.unit;
    if (lost !== "unknown" && lost.kind !== NAMES_FRAME && lost.kind !== DATA_FRAME) return unit;

    this.#setAside(lost);
    this.#clues ??= findClues(this.#file, this.#signal);
    const clues = (await this.#clues).get(offset) ?? {};
    const section = (this.#sections.section = await this.#sectionAfter(clues));
    const last = this.#lastClock;
    if (section) section.clock = clues.clockFrame === last?.checksum ? last?.clock : undefined;
    return clues.marker ? clues.marker.unit : unit;
  }

  /** Stops using what the damage may have changed. */
  #setAside(lost: FrameHeader | "unknown"): void {
    const { section } = this.#sections;
    if (!section) return;
    const { clock } = section;
    this.#lastSection = section;
    if (clock && clock !== this.#lastClock?.clock)
      this.#lastClock = { clock, checksum: crc32(clock.frame.bytes) };
    if (lost === "unknown") {
      this.#sections.section = undefined;
    } else if (lost.kind === NAMES_FRAME) {
      section.takesNames = false;
      section.namesChecksum = lost.checksum;
    }
  }

  async #sectionAfter({ marker, catalog }: Clues): Promise<OpenSection | undefined> {
    const last = this.#lastSection;
    const goesOn = marker?.names !== undefined && marker.names === last?.namesChecksum;
    const section = this.#sections.section ?? (goesOn ? last : undefined);
    return catalog && !section?.takesNames ? this.#listedIn(catalog) : section;
  }

  /** A section with all the names of a catalog. */
  async #listedIn(catalog: Pointer): Promise<OpenSection> {
    if (this.#catalog?.offset === catalog.offset) return this.#catalog.section;
    const frame = await new FrameFetcher(this.#file, this.#signal).frame(catalog, CATALOG_FRAME);
    const section = new OpenSection();
    section.names = readCatalog(payloadFields(frame)).series.map(({ name }) => name);
    section.takesNames = false;
    this.#catalog = { offset: catalog.offset, section };
    return section;
  }

  #refuse({ offset, bytes }: Frame, problem: string): void {
    const end = offset + bytes.length;
    if (this.#skipped) this.#skipped.end = end;
    else this.skip({ start: offset, end, reason: new DecodeError("CORRUPT", offset, problem) });
  }
}
