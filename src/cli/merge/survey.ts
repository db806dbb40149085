import { timeRange } from "../../gorilla/decode-block.js";
import { emptyRange, type TimeRange, widen } from "../../gorilla/time-range.js";
import type { TimeUnit } from "../../gorilla/types.js";
import { finestUnit } from "../../gorilla/units.js";
import { type LocatedInput, locate } from "../input.js";
import { InputError } from "../parse/dialect.js";
import { likelyUnit } from "../parse/timestamp.js";
import { blocksIn } from "../read/blocks.js";
import { guessUnit } from "../read/clock.js";

/** An input, with what a first reading tells of its units. */
export interface SurveyedInput extends LocatedInput {
  readonly argument: string;
  /** The finest that it stores. */
  readonly stored: TimeUnit | undefined;
  /** Whether any of its blocks store no unit. */
  readonly lacksUnit: boolean;
  /** The unit that those are taken to be in, if anything shows one. */
  readonly assumed: TimeUnit | undefined;
}

/** @param epoch - The unit of blocks that store none, if the user has given it. */
export async function survey(
  argument: string,
  epoch: TimeUnit | undefined,
): Promise<SurveyedInput> {
  const input = await locate(argument);
  const units = new Set<TimeUnit | undefined>();
  const unitless = emptyRange();
  // The second reading reports the damage.
  for await (const block of blocksIn(input, () => {})) {
    units.add(block.unit);
    if (block.unit) continue;
    const [min, max] = timeRange(block);
    widen(unitless, { min, max });
  }
  const lacksUnit = units.has(undefined);
  const assumed = lacksUnit ? (epoch ?? guess(input.fileName, unitless)) : undefined;
  return { ...input, argument, stored: finestUnit([...units]), lacksUnit, assumed };
}

function guess(fileName: string, { min, max }: TimeRange): TimeUnit | undefined {
  const [first, last] = [likelyUnit(Number(min)), likelyUnit(Number(max))];
  if (!first || !last || first === last) return guessUnit(fileName, Number(max));
  throw new InputError(
    `stores no unit, and has times that look like both ${first} and ${last}. ` +
      `Merge the files that it was joined from, or pass --epoch if it has only one unit`,
  );
}
