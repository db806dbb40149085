import type { DecodeError } from "../../errors.js";
import type { ReadSettings } from "../../options.js";
import type { SeriesEntry } from "../format/catalog.js";
import { emptyRange, type TimeRange, widen } from "../format/common-fields.js";
import type { SeriesBlock } from "../format/records.js";
import type { FrameFetcher } from "./frame-fetcher.js";

/** A stretch of one series, and the way to its blocks. */
export interface Stretch extends TimeRange {
  blocks(fetcher: FrameFetcher, settings: ReadSettings): AsyncIterable<SeriesBlock> | SeriesBlock[];
}

export interface ListedSeries extends SeriesEntry {
  /** In the order of the file. */
  readonly stretches: Stretch[];
}

/** What a file holds, as its index or a scan tells. */
export class Contents {
  /** In order of first appearance. */
  readonly series = new Map<string, ListedSeries>();
  damage: DecodeError | undefined;

  /** Counts more points of a series, and returns its entry. */
  add(part: SeriesEntry): ListedSeries {
    const { name } = part;
    let series = this.series.get(name);
    if (!series) {
      const { min, max } = emptyRange();
      series = { name, points: 0, bytes: 0, min, max, stretches: [] };
      this.series.set(name, series);
    }
    series.points += part.points;
    series.bytes += part.bytes;
    widen(series, part);
    return series;
  }
}

export function isWanted({ min, max }: TimeRange, { from, to }: ReadSettings): boolean {
  return max >= from && min <= to;
}
