import type { TimeUnit } from "../../gorilla/types.js";
import { from, map, tap } from "../../index.js";
import { warn } from "../errors.js";
import { quote } from "../parse/dialect.js";
import { blocksIn, type DecodedBlock, decodedIn } from "../read/blocks.js";
import { DamageReport } from "../read/damage-report.js";
import type { SurveyedInput } from "./survey.js";

/** Enough to notice inputs that overlap, without memory that grows with the series. */
const MAX_WATCHED_SERIES = 10_000;

/** Reads inputs one after another as columns in one unit, and says what it notices in each. */
export class Copier {
  points = 0;
  readonly #unit: TimeUnit | undefined;
  /** The last timestamp of each series so far, and the input that it is from. */
  readonly #ends = new Map<string, { timestamp: bigint; input: SurveyedInput }>();

  constructor(unit: TimeUnit | undefined) {
    this.#unit = unit;
  }

  async *read(input: SurveyedInput): AsyncGenerator<DecodedBlock> {
    const damage = new DamageReport();
    const blocks = from(blocksIn(input, (skipped) => damage.add(skipped))).pipe(
      tap(({ count }) => (this.points += count)),
      map((block) => ({ ...block, unit: block.unit ?? input.assumed })),
    );
    let overlap: string | undefined;
    for await (const block of decodedIn(this.#unit, blocks)) {
      const note = this.#follow(block, input);
      overlap ??= note;
      yield block;
    }
    for (const line of damage.lines(input.argument)) warn(line);
    if (overlap) warn(`${input.argument}: ${overlap}`);
  }

  /** Says so if a series starts in this input before it ended in an earlier one. */
  #follow({ series, timestamps }: DecodedBlock, input: SurveyedInput): string | undefined {
    const end = this.#ends.get(series);
    if (end || this.#ends.size < MAX_WATCHED_SERIES) {
      this.#ends.set(series, { timestamp: timestamps[timestamps.length - 1], input });
    }
    if (!end || end.input === input || timestamps[0] > end.timestamp) return undefined;
    const name = series === "" ? "its unnamed series" : quote(series);
    return `${name} starts before it ends in ${end.input.argument}. Every point of both is kept`;
  }
}
