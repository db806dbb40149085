import { quote } from "./dialect.js";

interface StepCount {
  count: number;
  first?: string;
}

/** The span of an input's times, and the places where a series does not move forwards. */
export class TimeSpan {
  earliest: bigint | undefined;
  latest: bigint | undefined;
  readonly #previous = new Map<string, bigint>();
  readonly #back: StepCount = { count: 0 };
  readonly #same: StepCount = { count: 0 };
  #movesForwards = false;

  add(series: string, time: bigint, line: number): void {
    if (this.earliest === undefined || time < this.earliest) this.earliest = time;
    if (this.latest === undefined || time > this.latest) this.latest = time;
    const previous = this.#previous.get(series);
    this.#previous.set(series, time);
    if (previous === undefined) return;
    if (time > previous) this.#movesForwards = true;
    else {
      const steps = time < previous ? this.#back : this.#same;
      steps.count++;
      steps.first ??= `line ${line}${series && `, in ${quote(series)}`}`;
    }
  }

  /** A sentence for each kind of step that there was. */
  describe(): string[] {
    const backCause = this.#movesForwards
      ? "The rows may be out of order, or need --zone or --series"
      : "The rows are newest first, and are stored in that order";
    return [
      ...tell("steps back", this.#back, backCause),
      ...tell("repeats", this.#same, "The rows may need --series, --zone or another --time"),
    ];
  }
}

function tell(verb: string, { count, first }: StepCount, cause: string): string[] {
  const often = count === 1 ? "once," : `${count.toLocaleString("en")} times, first`;
  return count === 0 ? [] : [`the time ${verb} ${often} on ${first}. ${cause}`];
}
