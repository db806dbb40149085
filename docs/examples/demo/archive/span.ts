/** A stretch of time, in milliseconds since 1970. */
export interface Span {
  from: number;
  to: number;
}

/** Each series has a point at the start of every minute. */
const MINUTE = 60_000;
const SHORTEST_MS = 10 * MINUTE;

export function scale({ from, to }: Span, factor: number): Span {
  const margin = ((to - from) * (factor - 1)) / 2;
  return { from: from - margin, to: to + margin };
}

export function shift({ from, to }: Span, lengths: number): Span {
  const distance = (to - from) * lengths;
  return { from: from + distance, to: to + distance };
}

/** The nearest span that lies within `whole`, and is long enough to have points to plot. */
export function fit({ from, to }: Span, whole: Span): Span {
  const length = Math.round(clamp(to - from, SHORTEST_MS, whole.to - whole.from));
  const start = Math.round(clamp((from + to - length) / 2, whole.from, whole.to - length));
  return { from: start, to: start + length };
}

/** A bucket for each pixel, or for each minute if those are fewer, so that it starts at its point. */
export function inBuckets({ from, to }: Span, pixels: number): Span & { buckets: number } {
  const first = Math.ceil(from / MINUTE);
  const minutes = Math.floor(to / MINUTE) - first + 1;
  const buckets = Math.min(minutes, Math.max(pixels, 1));
  return { from: first * MINUTE, to: (first + minutes) * MINUTE - 1, buckets };
}

const clamp = (value: number, min: number, max: number): number =>
  Math.min(Math.max(value, min), max);
