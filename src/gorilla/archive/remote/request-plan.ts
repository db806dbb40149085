// Which ranges to request, given what reads want and what is held or on its way.
import type { Extent, Extents } from "./extents.js";

/** Fewer bytes cost about as much, beside the headers. This many hold the index of a small file. */
const MIN_REQUEST_BYTES = 1024;
/** Frames this close are neighbours. A marker may lie between them, which no read asks for. */
const SLACK_BYTES = 128;
/** Each read of a request waits for all of it. */
const MAX_JOINED_BYTES = 2 ** 20;
const MAX_READ_AHEAD_BYTES = 2 ** 18;

/** What is missing of the wanted extents, in order, with neighbours joined. */
export function joinedGaps(wanted: readonly Extent[], held: Extents<Extent>): Extent[] {
  const gaps = wanted.flatMap((extent) => held.gapsIn(extent)).sort((a, b) => a.start - b.start);
  const joined: { start: number; end: number }[] = [];
  for (const { start, end } of gaps) {
    const last = joined.at(-1);
    const isNear = last && start <= last.end + SLACK_BYTES && end - last.start <= MAX_JOINED_BYTES;
    if (isNear && held.overlapping({ start: last.end, end: start }).length === 0) {
      last.end = Math.max(last.end, end);
    } else joined.push({ start, end });
  }
  return joined;
}

/**
 * The range to request for a gap. One that continues a run of earlier requests, in either direction,
 * goes on by the length of that run. So requests grow while a file is read in order, and a lone read
 * fetches little more than it needs.
 */
export function withReadAhead(gap: Extent, held: Extents<Extent>, size: number): Extent {
  const widened = ({ start, end }: Extent, behind: number, ahead: number): Extent =>
    held
      .gapsIn({ start: Math.max(start - behind, 0), end: Math.min(end + ahead, size) })
      .find((free) => free.end >= end)!;
  const margin = Math.max(MIN_REQUEST_BYTES - (gap.end - gap.start), SLACK_BYTES);
  const least = widened(gap, gap.end === size ? margin : 0, margin);
  return widened(least, runFrom(least.end, 1, held), runFrom(least.start, -1, held));
}

/** The bytes held without a break from `edge` on, less the first piece: one neighbour is chance. */
function runFrom(edge: number, direction: 1 | -1, held: Extents<Extent>): number {
  const beyond = (offset: number): number | undefined => {
    const start = direction > 0 ? offset : offset - 1;
    const piece = held.overlapping({ start, end: start + 1 }).at(0);
    return direction > 0 ? piece?.end : piece?.start;
  };
  const first = beyond(edge);
  if (first === undefined) return 0;
  let length = 0;
  for (let next = beyond(first); next !== undefined; next = beyond(next)) {
    length = Math.abs(next - first);
    if (length >= MAX_READ_AHEAD_BYTES) return MAX_READ_AHEAD_BYTES;
  }
  return length;
}
