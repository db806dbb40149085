import { countUpTo } from "../../search.js";
import { widen } from "../../time-range.js";
import type { Timeline } from "../../timeline.js";
import type { TimeUnit } from "../../types.js";
import { finestUnit, rangeIn } from "../../units.js";
import type { SeriesEntry } from "../format/catalog.js";
import type { PageSummary } from "../format/page.js";
import type { SeriesBlock } from "../format/records.js";
import type { FrameFetcher, SectionQuery } from "./frame-fetcher.js";

/** A run of blocks, and the way to them. */
export interface ListedPage extends PageSummary {
  blocks(fetcher: FrameFetcher, query: SectionQuery): AsyncIterable<SeriesBlock> | SeriesBlock[];
}

/** A part of a file in which each series has a number, as its catalog or a scan tells. */
export interface ListedSection {
  readonly unit: TimeUnit | undefined;
  readonly pages: readonly ListedPage[];
  /** By number. A scan leaves out those that it found no points of. */
  readonly series: readonly (SeriesEntry | undefined)[];
}

export interface ListedSeries extends SeriesEntry {
  /** For each section that has it, the section's index and then the series' number there. */
  readonly places: number[];
}

/** What a file holds. */
export class Contents {
  /** The finest of its sections' units, in which all their timestamps are whole. */
  readonly unit: TimeUnit | undefined;
  /** In order of first appearance. */
  readonly series = new Map<string, ListedSeries>();
  readonly #sections: readonly Omit<ListedSection, "series">[];

  constructor(sections: readonly ListedSection[]) {
    this.#sections = sections.map(({ unit, pages }) => ({ unit, pages }));
    this.unit = finestUnit(sections.map(({ unit }) => unit));
    sections.forEach(({ unit, series }, section) => {
      series.forEach((entry, id) => entry && this.#add(entry, unit, section, id));
    });
  }

  /** The blocks of some series that may lie within a read's bounds, in the order of the file. */
  async *blocks(
    wanted: readonly ListedSeries[],
    timeline: Timeline,
    fetcher: FrameFetcher,
  ): AsyncGenerator<SeriesBlock> {
    const unitless = wanted.find(({ places }) => this.#lacksUnit(places));
    if (unitless) timeline.meetUnitless(() => [unitless.min, unitless.max]);
    for (const [index, names] of namesBySection(wanted)) {
      const { unit, pages } = this.#sections[index];
      const ids = [...names.keys()].sort((a, b) => a - b);
      const query: SectionQuery = {
        names,
        unit,
        hasAnyOf: (first, last) => countUpTo(ids, last) > countUpTo(ids, first - 1),
        covers: (range) => timeline.overlaps(range, unit),
      };
      for (const page of pages) {
        if (query.hasAnyOf(page.firstId, page.lastId) && query.covers(page)) {
          yield* page.blocks(fetcher, query);
        }
      }
    }
  }

  #lacksUnit(places: readonly number[]): boolean {
    return places.some((section, i) => i % 2 === 0 && !this.#sections[section].unit);
  }

  #add(entry: SeriesEntry, unit: TimeUnit | undefined, section: number, id: number): void {
    const { name, points, bytes } = entry;
    const { min, max } = rangeIn(entry, unit, this.unit);
    const series = this.series.get(name);
    if (!series) {
      this.series.set(name, { name, points, bytes, min, max, places: [section, id] });
      return;
    }
    series.points += points;
    series.bytes += bytes;
    series.places.push(section, id);
    widen(series, { min, max });
  }
}

function namesBySection(wanted: readonly ListedSeries[]): [number, Map<number, string>][] {
  const sections = new Map<number, Map<number, string>>();
  for (const { name, places } of wanted) {
    for (let i = 0; i < places.length; i += 2) {
      const names = sections.get(places[i]) ?? new Map<number, string>();
      sections.set(places[i], names.set(places[i + 1], name));
    }
  }
  return [...sections].sort(([a], [b]) => a - b);
}
