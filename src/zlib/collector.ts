const ballast: { latest?: unknown[] } = {};

/**
 * Tells the garbage collector of a buffer. V8 paces itself by its own heap, and lets 32 MiB of dead
 * buffers pile up outside it. Short-lived heap of about the same size gets them freed early.
 */
export function noteAllocation(bytes: number): void {
  for (let left = bytes; left >= 32_768; left -= 32_768) ballast.latest = new Array(4096);
}
