import { quote } from "../dialect.js";
import { type ClockZone, fixedZone, UTC, zoneNamed } from "./zone.js";

/** What a file says of its zone. A time is read only where all of `zones` agree on it. */
export interface ZoneHint {
  /** Where it is said, in words. */
  source: string;
  /** Empty if the file has a zone, but does not say which. */
  zones: readonly ClockZone[];
  /** What holds where they do not agree. */
  otherwise?: ZoneHint;
}

/** The abbreviations of standard and of summer time, the standard offset, and a place that has both. */
const REGIONS: [standard: string, summer: string, hours: number, place: string][] = [
  ["GMT", "BST", 0, "Europe/London"],
  ["WET", "WEST", 0, "Europe/Lisbon"],
  ["CET", "CEST", 1, "Europe/Berlin"],
  ["MEZ", "MESZ", 1, "Europe/Berlin"],
  ["EET", "EEST", 2, "Europe/Athens"],
  ["EST", "EDT", -5, "America/New_York"],
  ["CST", "CDT", -6, "America/Chicago"],
  ["MST", "MDT", -7, "America/Denver"],
  ["PST", "PDT", -8, "America/Los_Angeles"],
  ["AKST", "AKDT", -9, "America/Anchorage"],
  ["ACST", "ACDT", 9.5, "Australia/Adelaide"],
  ["AEST", "AEDT", 10, "Australia/Sydney"],
  ["NZST", "NZDT", 12, "Pacific/Auckland"],
];
const HOURS = new Map<string, number>([
  ...Object.entries({ UTC: 0, UT: 0, HST: -10, SAST: 2, MSK: 3, AWST: 8, HKT: 8, JST: 9, KST: 9 }),
  ...REGIONS.map(([standard, , hours]) => [standard, hours] as const),
  ...REGIONS.map(([, summer, hours]) => [summer, hours + 1] as const),
]);
/** People also write these for a clock that goes over to summer time. */
const ALL_YEAR = /^(WET|CET|MEZ|EET)$/;
/** Words for some zone other than UTC. CST is in China as well as in Chicago. */
const VAGUE =
  /^(CST|IST|A[SD]T|L[SD]?T|[ECMP]P?T|SGT|ICT|PHT|BRT|WIB|LOCAL(TIME)?|LOKAL(E|ZEIT)?|ORTSZEIT|EASTERN|CENTRAL|MOUNTAIN|PACIFIC)$/;

const PLACE =
  /\b(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)\/[\w/+-]+/gi;
const OFFSET =
  /(?<![a-z])(?:utc|gmt) ?[+−-] ?\d\d?(?::?\d\d|\.\d\d?)?|(?<![\w:])[+−-](?:0\d|1[0-4]):?[034][05](?![\d:])/gi;
/** In "(UTC+01:00) Amsterdam" and "UTC+1 with DST", the offset holds only in winter. */
const WINTER_OFFSET =
  /\((?:utc|gmt)[+-][\d:]{1,5}\) ?[a-z]|\b(?:dst|daylight|summer|sommerzeit)\b/i;
const LABEL =
  /time[ _-]?zone|zeitzone|tijdzone|fuseau|zona horaria|(?<![a-z])tz(?![a-z])|(?:utc|gmt)[ _-]?offset|(?:offset|hours)[ _](?:from|to)[ _](?:utc|gmt)/i;
const MAX_TEXT = 500;

/** Whether a column or a field of this name holds a zone. */
export function namesZone(name: string): boolean {
  return LABEL.test(name);
}

/** The zones that a text speaks of, or undefined if it speaks of none. */
export function zonesIn(text: string): ClockZone[] | undefined {
  const short = text.slice(0, MAX_TEXT);
  const places = (short.match(PLACE) ?? []).flatMap((name) => zoneNamed(name) ?? []);
  if (places.length > 0) return places;
  const offsets = short.match(OFFSET);
  if (offsets) return WINTER_OFFSET.test(short) ? [] : offsets.flatMap((o) => zoneNamed(o) ?? []);

  if (/(?:utc|gmt)[ _]?\d\d?(?!\d)/i.test(short)) return []; // An offset that has lost its sign.

  const words: string[] = short.toUpperCase().match(/\p{L}+/gu) ?? [];
  const region = REGIONS.find((pair) => words.includes(pair[0]) && words.includes(pair[1]));
  if (region) return [zoneNamed(region[3])!];
  const zones = words.filter((word) => !VAGUE.test(word)).flatMap(abbreviated);
  const isVague =
    words.some((word) => VAGUE.test(word)) || /[([][A-SU-Z][A-Z]{0,2}T[)\]]/.test(short);
  if (zones.some(({ name }) => name !== "UTC")) return zones;
  const isUtc = zones.length > 0;
  if (isVague && !(isUtc && /[([](GMT|UT)[)\]]/.test(short))) return [];
  return isUtc ? zones : undefined;
}

/** The zones that a field stands for. Its label may give the unit of a plain number. */
export function zonesOfField(text: string, label = ""): ClockZone[] {
  const isNumber = /^[+-]?(0|[1-9]\d{0,4})(\.\d+)?$/.test(text);
  if (!isNumber) {
    const zone = /^[+−-]|^z$/i.test(text) ? zoneNamed(text) : undefined;
    return zone ? [zone] : (zonesIn(text) ?? []);
  }
  const count = Number(text);
  const step = /sec/i.test(label) ? 1 : /min/i.test(label) ? 60 : Math.abs(count) <= 14 ? 3600 : 1;
  const offset = count * step;
  return offset % 900 === 0 &&
    Math.abs(offset) <= 14 * 3600 &&
    !(step === 1 && /^\+\d{4}$/.test(text))
    ? [fixedZone(offset)]
    : (zonesIn(text) ?? []);
}

/** The zone in the names of the columns of times, and in the units under them. */
export function zoneInHeader(labels: readonly string[]): ZoneHint | undefined {
  return combine(labels.map((label) => hint(`the heading ${quote(label)}`, zonesIn(label))));
}

/** The zone in the lines above a header, given as their cells. One with a label outranks a remark. */
export function zoneAbove(lines: readonly (readonly string[])[]): ZoneHint | undefined {
  const onLine = (index: number, zones?: ClockZone[]) => hint(`line ${index + 1}`, zones);
  const labelled = lines.flatMap((cells, index) =>
    cells.map((_, column) => onLine(index, zonesAtLabel(cells, column, lines[index + 1]))),
  );
  const remarks = () => lines.map((cells, index) => onLine(index, zonesInRemark(cells.join(", "))));
  return combine(labelled) ?? combine(remarks());
}

/** A label's value is after it, in the next cell, or under it. */
function zonesAtLabel(cells: readonly string[], column: number, below: readonly string[] = []) {
  const label = cells[column];
  const match = LABEL.exec(label);
  if (!match) return undefined;
  const rest = label.slice(match.index + match[0].length);
  const fields = [rest.slice(rest.search(/[:=](?!\d\d\b)/) + 1), cells[column + 1], below[column]];
  const meanings = fields.map((field = "") => zonesOfField(field.trim(), label));
  const isBlank = column === cells.length - 1 && below.length <= 1 && /^[\s:=]*$/.test(rest);
  return meanings.find((zones) => zones.length > 0) ?? (isBlank ? undefined : []);
}

function zonesInRemark(line: string): ClockZone[] | undefined {
  const text = line.slice(0, MAX_TEXT);
  // A zone after a time of day belongs to that time, which may not be one of the rows'.
  const [, stamped] = /(?<![+\d:-])\d\d?:\d\d[\d:.]*(?: ?[ap]m)?(.*)/i.exec(text) ?? [];
  if (stamped !== undefined) {
    const isOfFile = /export|creat|generat|retriev|print|download|erstellt/i.test(text);
    const zones = isOfFile ? undefined : zonesIn(stamped);
    return zones?.[0]?.name === "UTC" ? undefined : zones && [];
  }
  // WEST and "central" are zones only in a line about times.
  const phrases = text.match(
    /\b(?:local|eastern|central|mountain|pacific)(?: \w+){0,2} time(?! ?series)|\b(?:times?|timestamps?) (?:are|is|in)(?: in)? local|ortszeit/gi,
  );
  const isAboutTimes = /\b(?:times?|timestamps?|dates?|hours?|clock)\b|zeit/i.test(text);
  const capitals = isAboutTimes ? text.match(/\b[A-Z]{3,4}\b/g) : null;
  const offsets = /utc|gmt|offset/i.test(text) || isAboutTimes ? text.match(OFFSET) : null;
  if (offsets) return zonesIn(text);
  return zonesIn([text.match(PLACE), phrases, capitals].flatMap((found) => found ?? []).join(" "));
}

function abbreviated(word: string): ClockZone[] {
  const hours = HOURS.get(word);
  if (hours === undefined) return [];
  const region = ALL_YEAR.test(word) && REGIONS.find(([standard]) => standard === word);
  if (region) return [fixedZone(hours * 3600), zoneNamed(region[3])!];
  return [hours === 0 ? UTC : fixedZone(hours * 3600)];
}

function hint(source: string, zones: ClockZone[] | undefined): ZoneHint | undefined {
  return zones && { source, zones };
}

/** A hint that names a zone makes a vague one precise. */
function combine(hints: (ZoneHint | undefined)[]): ZoneHint | undefined {
  const found = hints.filter((hint) => hint !== undefined);
  const first = found.find(({ zones }) => zones.length > 0) ?? found[0];
  const byName = new Map(found.flatMap(({ zones }) => zones.map((zone) => [zone.name, zone])));
  return first && { source: first.source, zones: [...byName.values()] };
}
