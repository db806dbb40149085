import { timeRange } from "../../decode-block.js";
import { FieldReader } from "../../format/fields.js";
import type { Frame } from "../../format/frame-reader.js";
import { emptyRange, type TimeRange, widen } from "../../time-range.js";
import type { TimeUnit } from "../../types.js";
import type { SeriesEntry } from "../format/catalog.js";
import { type Pointer, pointerTo } from "../format/common-fields.js";
import { PageWriter } from "../format/page.js";
import { type Budget, ENTRY_BYTES } from "./budget.js";
import type { ListedPage, ListedSection } from "./contents.js";
import type { BlockHome, FoundBlock, OpenSection } from "./section-reader.js";

/** The most that a block takes for each point, once it is out of its container. */
const UNPACKED_POINT_BYTES = 20;

/** Makes in memory the index that a file lacks, from its blocks in order. */
export class Scanner {
  readonly #budget: Budget;
  readonly #sections: ScannedSection[] = [];
  #source: OpenSection | undefined;

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  add(block: FoundBlock): void {
    const home = block.home?.();
    const source = home?.section;
    let section = this.#sections.at(-1);
    if (!section || source !== this.#source || block.unit !== section.unit) {
      section?.closePage();
      this.#budget.spend(ENTRY_BYTES, block.offset);
      this.#sections.push((section = new ScannedSection(block.unit, this.#budget)));
      this.#source = source;
    }
    section.add(block, home);
  }

  end(): ListedSection[] {
    this.#sections.at(-1)?.closePage();
    return this.#sections;
  }
}

/** The frame whose blocks are being added. */
interface OpenFrame extends TimeRange {
  readonly frame: Pointer;
  readonly clockFrame: Pointer | undefined;
  readonly ids: Set<number>;
}

class ScannedSection implements ListedSection {
  readonly series: SeriesEntry[] = [];
  readonly pages: ListedPage[] = [];
  readonly #budget: Budget;
  readonly #pointers = new WeakMap<Frame, Pointer>();
  #page: PageWriter | undefined;
  #frame: OpenFrame | undefined;

  constructor(
    readonly unit: TimeUnit | undefined,
    budget: Budget,
  ) {
    this.#budget = budget;
  }

  add(block: FoundBlock, home: BlockHome | undefined): void {
    const { series: name = "", offset } = block;
    const id = home?.id ?? 0;
    const [min, max] = timeRange(block);
    if (!this.series[id]) this.#budget.spend(ENTRY_BYTES + 2 * name.length, offset);
    const series = (this.series[id] ??= { name, points: 0, bytes: 0, min, max });
    series.points += block.count;
    series.bytes += block.bytes;
    widen(series, { min, max });
    // What is in a container or in gorilla_stream's format is no frame that can be fetched again.
    const frame = home && !block.wrapper ? this.#frameOf(home) : undefined;
    if (!frame) return this.#keep(block, id, { min, max });
    frame.ids.add(id);
    widen(frame, block);
  }

  closePage(): void {
    this.#closeFrame();
    if (!this.#page) return;
    const bytes = this.#page.fields.take().slice();
    this.pages.push({
      ...this.#page.summary,
      blocks: (fetcher, query) => fetcher.blocks(new FieldReader(bytes, Infinity), query, true),
    });
    this.#page = undefined;
  }

  /** Gives nothing if the frame's clock cannot be fetched again. */
  #frameOf(home: BlockHome): OpenFrame | undefined {
    if (this.#frame?.frame.offset === home.frame.offset) return this.#frame;
    const clockFrame = this.#pointers.get(home.clockFrame);
    if (!clockFrame && home.clockFrame !== home.frame) return undefined;
    this.#closeFrame();
    if (this.#page?.isFull) this.closePage();
    const frame = pointerTo(home.frame);
    this.#pointers.set(home.frame, frame);
    return (this.#frame = { frame, clockFrame, ids: new Set(), ...emptyRange() });
  }

  #closeFrame(): void {
    const open = this.#frame;
    if (!open) return;
    const page = (this.#page ??= new PageWriter());
    const before = page.fields.length;
    page.add(open, open.ids);
    const bytes = before > 0 ? page.fields.length - before : ENTRY_BYTES;
    this.#budget.spend(bytes, open.frame.offset);
    this.#frame = undefined;
  }

  #keep(block: FoundBlock, id: number, range: TimeRange): void {
    this.closePage();
    const { bytes, count, offset } = block;
    this.#budget.spend(ENTRY_BYTES + Math.max(bytes, count * UNPACKED_POINT_BYTES), offset);
    const blocks: ListedPage["blocks"] = () => [block];
    this.pages.push({ ...range, firstId: id, lastId: id, blocks });
  }
}
