import { type Dialect, UndecidedField } from "../dialect.js";

/** A row, as far as its order matters. */
export interface OrderedRow {
  line: number;
  text: string;
  sensor: string;
  /** The names of its columns that have a value. */
  filled(): readonly string[];
}

/** One sensor's rows inside a repeated hour. It holds no row, since every sensor may be there at once. */
interface Crossing {
  firstLine: number;
  isBackwards: boolean;
  /** Whether it has come to the hour's other occurrence, which shows that the choices were right. */
  hasTurned: boolean;
  /** The columns with a value at the latest time. Another row may have that time for others. */
  filled: readonly string[];
}

/** Where one sensor's rows have come to. */
interface SensorPlace {
  /** The earlier meaning of the latest row's time, which moves as the clock's face does. */
  shown: bigint;
  latest?: bigint;
  crossing?: Crossing;
}

/** Tells the two occurrences of an hour in autumn apart, by the order of each sensor's rows. */
export class RepeatedHours {
  readonly #dialect: Dialect;
  readonly #places = new Map<string, SensorPlace>();
  /** The steps forwards, less those backwards, of what the clock showed. */
  #trend = 0;
  #hasAssumedOrder = false;
  #unsettled: number | undefined;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  /** Chooses among a row's possible times, of which there are one or two, in rising order. */
  choose(times: readonly bigint[], row: OrderedRow): bigint {
    const [early, late] = times;
    let place = this.#places.get(row.sensor);
    if (!place) this.#places.set(row.sensor, (place = { shown: early }));
    const { shown, latest, crossing } = place;
    if (early !== shown) this.#trend += early > shown ? 1 : -1;
    place.shown = early;
    place.latest = early;

    const isRepeated = times.length === 2;
    const distance = early > shown ? early - shown : shown - early;
    if (crossing && !(isRepeated && distance < late - early)) {
      place.crossing = undefined;
      if (!crossing.hasTurned) this.#unsettled ??= crossing.firstLine;
      if (early < latest! !== crossing.isBackwards) throw outOfOrder(crossing.firstLine);
    }
    if (!isRepeated) return early;
    place.crossing ??= this.#enter(times, latest, row.line);
    return (place.latest = nextIn(place.crossing, times, latest, row));
  }

  /**
   * Ends a pass, and returns the line of a row that its neighbours left open.
   * @throws If the order that was assumed is not the file's, so that the pass is repeated.
   */
  finish(): number | undefined {
    if (this.#hasAssumedOrder && this.#trend < 0 && !this.#dialect.isNewestFirst) {
      this.#dialect.isNewestFirst = true;
      throw new UndecidedField("the rows are newest first");
    }
    for (const { crossing } of this.#places.values()) {
      if (crossing && !crossing.hasTurned) this.#unsettled ??= crossing.firstLine;
    }
    return this.#unsettled;
  }

  #enter(
    [early, late]: readonly bigint[],
    latest: bigint | undefined,
    firstLine: number,
  ): Crossing {
    const showsOrder = latest !== undefined && (latest < early || latest > late);
    this.#hasAssumedOrder ||= !showsOrder;
    const isBackwards = showsOrder ? latest > late : this.#dialect.isNewestFirst;
    return { firstLine, isBackwards, hasTurned: false, filled: [] };
  }
}

/** The first of the times that keeps a sensor's rows in order. */
function nextIn(
  crossing: Crossing,
  times: readonly bigint[],
  latest: bigint | undefined,
  row: OrderedRow,
): bigint {
  const { isBackwards, filled } = crossing;
  const columns = row.filled();
  const mayShare =
    filled.length > 0 && columns.length > 0 && !columns.some((c) => filled.includes(c));
  const inOrder = isBackwards ? times.toReversed() : times;
  const time = inOrder.find(
    (time) => latest === undefined || (time === latest ? mayShare : time < latest === isBackwards),
  );
  if (time === undefined) throw outOfOrder(row.line);
  crossing.hasTurned ||= time === inOrder[1];
  crossing.filled = time === latest ? [...filled, ...columns] : columns;
  return time;
}

function outOfOrder(line: number): UndecidedField {
  return new UndecidedField(
    `the time is in an hour that the clocks repeat, and the order of the rows does not show ` +
      `which is meant. Write the times with their offsets, or pass --series if the rows are of several sensors`,
    line,
  );
}
