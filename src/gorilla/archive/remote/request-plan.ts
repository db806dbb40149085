// Which ranges to request, given what reads want and what is held or on its way.
import type { Extent, Extents } from "./extents.js";

/** Fewer bytes cost about as much, beside the headers. This many hold the index of a small file. */
const MIN_REQUEST_BYTES = 1024;
/** Each read of a request waits for all of it. */
const MAX_JOINED_BYTES = 2 ** 20;
const MAX_READ_AHEAD_BYTES = 2 ** 18;

/** Joins the extents that touch or overlap. */
export function joinNeighbours(wanted: readonly Extent[]): Extent[] {
  const joined: { start: number; end: number }[] = [];
  for (const { start, end } of [...wanted].sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && start <= last.end && end - last.start <= MAX_JOINED_BYTES) {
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
  const lack = Math.max(MIN_REQUEST_BYTES - (gap.end - gap.start), 0);
  const ahead = Math.max(runFrom(gap.start, -1, held), lack);
  const behind = Math.max(runFrom(gap.end, 1, held), gap.end === size ? lack : 0);
  const wide = { start: Math.max(gap.start - behind, 0), end: Math.min(gap.end + ahead, size) };
  return held.gapsIn(wide).find(({ end }) => end >= gap.end)!;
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
