/** A stretch of time, in milliseconds since 1970. */
export interface Span {
  from: number;
  to: number;
}

const SHORTEST_MS = 10 * 60_000;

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

const clamp = (value: number, min: number, max: number): number =>
  Math.min(Math.max(value, min), max);
