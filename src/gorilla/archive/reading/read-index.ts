import { CATALOG_FRAME, PAGE_FRAME } from "../../format/constants.js";
import type { TimeUnit } from "../../types.js";
import { type PageEntry, readCatalog } from "../format/catalog.js";
import { payloadFields, type Pointer } from "../format/common-fields.js";
import { type Budget, ENTRY_BYTES } from "./budget.js";
import type { ListedPage, ListedSection } from "./contents.js";
import type { FrameFetcher } from "./frame-fetcher.js";

/** Reads the catalog of each section, from the last to the first. Pages are left until needed. */
export async function readIndex(
  fetcher: FrameFetcher,
  last: Pointer,
  unit: TimeUnit | undefined,
  budget: Budget,
): Promise<ListedSection[]> {
  const sections: ListedSection[] = [];
  for (let next: Pointer | undefined = last; next;) {
    const frame = await fetcher.frame(next, CATALOG_FRAME);
    const spend = (bytes: number): void => budget.spend(bytes, frame.offset);
    const fields = payloadFields(frame, spend);
    const catalog = readCatalog(fields, (entries) => spend((entries + 1) * ENTRY_BYTES));
    sections.push({ unit, series: catalog.series, pages: catalog.pages.map(storedPage) });
    next = catalog.previous;
  }
  return sections.reverse();
}

function storedPage({ page, ...summary }: PageEntry): ListedPage {
  return {
    ...summary,
    async *blocks(fetcher, query) {
      yield* fetcher.blocks(payloadFields(await fetcher.frame(page, PAGE_FRAME)), query);
    },
  };
}
