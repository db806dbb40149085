import { CATALOG_FRAME, PAGE_FRAME } from "../../format/constants.js";
import type { ReadSettings } from "../../options.js";
import { type Catalog, type PageEntry, readCatalog } from "../format/catalog.js";
import { payloadFields, type Pointer } from "../format/common-fields.js";
import { readLocations } from "../format/page.js";
import type { SeriesBlock } from "../format/records.js";
import { type Budget, ENTRY_BYTES } from "./budget.js";
import { Contents, isWanted, type Stretch } from "./contents.js";
import type { FrameFetcher } from "./frame-fetcher.js";

/** Reads the catalog of each section, from the last to the first. Pages are left until needed. */
export async function readIndex(
  fetcher: FrameFetcher,
  last: Pointer,
  budget: Budget,
): Promise<Contents> {
  const catalogs: Catalog[] = [];
  for (let next: Pointer | undefined = last; next; next = catalogs[catalogs.length - 1].previous) {
    const frame = await fetcher.frame(next, CATALOG_FRAME);
    const spend = (bytes: number): void => budget.spend(bytes, frame.offset);
    const fields = payloadFields(frame, spend);
    catalogs.push(readCatalog(fields, (entries) => spend((entries + 1) * ENTRY_BYTES)));
  }
  const contents = new Contents();
  for (const { pages, series } of catalogs.reverse()) {
    series.forEach((entry, id) => {
      const stretch = new IndexedStretch(entry.name, id, entry.min, entry.max, pages);
      contents.add(entry).stretches.push(stretch);
    });
  }
  return contents;
}

/** The part of a series that is in one section. */
class IndexedStretch implements Stretch {
  readonly #name: string;
  readonly #id: number;
  readonly #pages: readonly PageEntry[];

  constructor(
    name: string,
    id: number,
    readonly min: bigint,
    readonly max: bigint,
    pages: readonly PageEntry[],
  ) {
    this.#name = name;
    this.#id = id;
    this.#pages = pages;
  }

  async *blocks(fetcher: FrameFetcher, settings: ReadSettings): AsyncGenerator<SeriesBlock> {
    const name = this.#name;
    const id = this.#id;
    for (const entry of this.#pages) {
      if (id < entry.firstId || id > entry.lastId || !isWanted(entry, settings)) continue;
      const page = payloadFields(await fetcher.frame(entry.page, PAGE_FRAME));
      for (const location of readLocations(page, id)) {
        if (isWanted(location, settings)) yield* await fetcher.blocks(location, name, id);
      }
    }
  }
}
