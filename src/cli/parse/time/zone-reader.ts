import { instantOf, type WallTime } from "../date.js";
import { type Dialect, InputError, quote } from "../dialect.js";
import { type OrderedRow, RepeatedHours } from "./repeated-hour.js";
import { DAY, fixedZone, UTC, zoneNamed } from "./zone.js";
import { zoneAbove, type ZoneHint, zonesOfField } from "./zone-hints.js";

const MAX_FIELDS_KEPT = 1000;
const ASSUMED: ZoneHint = { source: "", zones: [UTC] };

/** A zone that a row gives in a column of its own. */
export interface ZoneField {
  column: string;
  text: string;
}

/** Turns what a clock showed into a time, by the first of: its own zone, `--zone`, the file's, UTC. */
export class ZoneReader {
  readonly #given: ZoneHint | undefined;
  readonly #repeatedHours: RepeatedHours;
  readonly #fields = new Map<string, ZoneHint>();
  readonly #used = new Set<ZoneHint>();
  #hasRegion: boolean;

  constructor(dialect: Dialect) {
    const zone = dialect.given.zone === undefined ? undefined : zoneNamed(dialect.given.zone);
    this.#given = zone && { source: "--zone", zones: [zone] };
    this.#hasRegion = zone?.isFixed === false;
    this.#repeatedHours = new RepeatedHours(dialect);
  }

  /** Nanoseconds since 1970. A row without values may have a time that cannot be placed. */
  place(wall: WallTime, row: OrderedRow, stated?: ZoneHint, field?: ZoneField): bigint | undefined {
    let offsets: readonly number[];
    if (wall.offset !== undefined) offsets = [wall.offset];
    else {
      let hint = this.#hintFor(wall, stated, field);
      this.#hasRegion ||= hint.zones.some(({ isFixed }) => !isFixed);
      offsets = offsetsOf(wall, hint);
      if (offsets.length === 0 && hint.otherwise)
        offsets = offsetsOf(wall, (hint = hint.otherwise));
      if (offsets.length === 0) {
        if (row.filled().length === 0) return undefined;
        throw new InputError(whyNoOffset(wall, row.text, hint));
      }
      if (this.#used.size < MAX_FIELDS_KEPT) this.#used.add(hint);
    }
    if (!this.#hasRegion) return instantOf(wall, offsets[0]);
    const times = offsets.map((offset) => instantOf(wall, offset));
    return this.#repeatedHours.choose(times, row);
  }

  /** Checks a note under the data, which comes too late to be used. */
  checkNote(cells: readonly string[]): void {
    const zones = this.#used.has(ASSUMED) ? zoneAbove([cells])?.zones : undefined;
    if (!zones || zones[0]?.name === "UTC") return;
    const zone = zones.length === 1 ? zones[0].name : "with its IANA name or its offset";
    throw new InputError(`this note speaks of a zone. If the times are in it, pass --zone ${zone}`);
  }

  /** Ends a pass, and returns a warning if a time was left open. */
  finish(): string[] {
    const line = this.#repeatedHours.finish();
    if (line === undefined) return [];
    return [
      `the time on line ${line} is in an hour that the clocks repeat, but its series ` +
        `has that hour only once. It is stored as the occurrence nearer to the rows above it`,
    ];
  }

  /** The zones that were applied, and where each came from. */
  describe(): string[] {
    return [...this.#used].map(({ source, zones }) =>
      source ? `in ${zones[0].name} (from ${source})` : "assuming UTC (--zone sets another)",
    );
  }

  #hintFor({ zoneName }: WallTime, stated?: ZoneHint, field?: ZoneField): ZoneHint {
    const text = zoneName?.toUpperCase() ?? field?.text;
    if (text === undefined) return this.#given ?? stated ?? ASSUMED;
    let hint = this.#fields.get(text);
    if (hint) return hint;
    if (this.#fields.size === MAX_FIELDS_KEPT) this.#fields.clear();
    hint = this.#hintOfField(text, zoneName ? undefined : field?.column);
    this.#fields.set(text, hint);
    return hint;
  }

  /** `--zone` settles a name that is unclear. It must agree with a column, which may be a remark. */
  #hintOfField(text: string, column?: string): ZoneHint {
    const zones = zonesOfField(text, column);
    const source = column === undefined ? quote(text) : `${quote(text)} in ${quote(column)}`;
    if (!this.#given) return { source, zones };
    if (zones.length === 0) return this.#given;
    if (zones.length > 1) {
      return { source, zones: [zones[0], ...this.#given.zones], otherwise: this.#given };
    }
    if (column === undefined) return { source, zones };
    return { source: `${source} and --zone`, zones: [...zones, ...this.#given.zones] };
  }
}

function offsetsOf({ seconds, hasClock }: WallTime, { zones }: ZoneHint): readonly number[] {
  let shared: readonly number[] | undefined;
  for (const zone of zones) {
    let offsets = zone.offsetsAt(seconds);
    // A date alone is the start of its day, even where the clocks change at midnight.
    if (!hasClock)
      offsets = (offsets.length > 0 ? offsets : zone.offsetsAt(seconds - DAY)).slice(0, 1);
    shared = shared?.filter((offset) => offsets.includes(offset)) ?? offsets;
  }
  return shared ?? [];
}

function whyNoOffset({ seconds }: WallTime, text: string, { source, zones }: ZoneHint): string {
  if (zones.length === 0) {
    return (
      `${source} hints at a zone, but not at which. ` +
      `Pass --zone with the IANA name or the offset of the clock that wrote ${quote(text)}`
    );
  }
  const [{ name }] = zones;
  if (zones.length === 1) {
    const [winter] = zones[0].offsetsAt(seconds - DAY);
    return (
      `${quote(text)} does not exist in ${name}, whose clocks skipped it. If this clock keeps one ` +
      `offset all year, pass that as --zone. Before the change it was ${fixedZone(winter).name}`
    );
  }
  if (source.endsWith("--zone")) {
    return (
      `${source} disagree on ${quote(text)}. Leave out --zone, ` +
      `or name the columns of the time with --time to ignore that one`
    );
  }
  const options = zones.map(({ name, isFixed }) => {
    return `--zone ${name} if the clock ${isFixed ? "keeps that offset all year" : "follows that place"}`;
  });
  return `${source} leaves the zone of ${quote(text)} open. Pass ${options.join(", or ")}`;
}
