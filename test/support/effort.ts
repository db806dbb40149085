// `npm test` runs a tenth of each long search, and the other tiers all of it. See vitest.config.ts.
const EFFORT = Number(process.env.HEADGATE_EFFORT ?? 1);

/** How many random cases to try, where a thorough run tries `full`. */
export const cases = (full: number) => Math.ceil(full * EFFORT);

/** How large to make a load that a thorough run makes `full`. More effort adds nothing to it. */
export const load = (full: number) => Math.min(cases(full), full);

/** The bits to damage: all, or in a quick run a different one or two of each byte. */
export function* bitsToFlip(bytes: Uint8Array, firstByte = 0) {
  for (let bit = 8 * firstByte; bit < 8 * bytes.length; bit += EFFORT < 1 ? 7 : 1) yield bit;
}
