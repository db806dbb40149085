import type { ColumnProfile } from "../profile.js";

/** A column's share in the time. A stamp is a date, a date and time, or a number. */
export type TimeRole = "stamp" | "clock" | "half" | "zone" | TimePart;
export type TimePart = keyof typeof PART_NAMES;
export type RoleProfiles = Partial<Record<TimeRole, ColumnProfile>>;

const PART_NAMES = {
  year: /^(year|yr|yyyy|yy|jahr|jaar|ann[ée]e|a[ñn]o|anno)$/,
  month: /^(month|mon?|mm|monat|maand|mois|mese?)$/,
  day: /^(day|day of month|dy|da|dd|date|tag|dag|jour|d[íi]a|giorno)$/,
  dayOfYear: /^(doy|day ?of ?year|[jy]day|julian ?day)$/,
  hour: /^(hour( (ending|beginning|of day))?|hr( end(ing)?)?|hh|he|h|stunde|uur|heure|h?ora)$/,
  minute: /^(minute|minuut|minuto|min?|mn|mm)$/,
  second: /^(second|sekunde|sec|ss)$/,
  millisecond: /^(milliseconds?|millis|millitm|msec|ms)$/,
};

const USUAL = /^(time|date|date[ _/]?time|time[ _]?stamp|ts|epoch)( ?[([].*[)\]]|[ _]utc)?$/i;
/** The usual names of a timestamp, the likeliest first. */
export const NAME_TIERS = [
  /^timestamp$/i,
  /^(time|date|date[ _]?time|time[ _]stamp|ts|epoch)$/i,
  USUAL,
];
const OTHER = /^(time|timestamp|date|date time|datum|zeit|zeitstempel|fecha|tijd|yyyymmdd)$/;
const TIME_WORD =
  /\b(t|ts|dt|time|timestamp|date|datetime|epoch|unix(time)?|elapsed|uptime|millis|micros|seconds|datum|zeit|yyyymmdd\w*)\b/;
const CLOCK =
  /^((start|local|utc|gmt) )?(time|hhmm(ss)?|hr ?mi?n|hour ?min(ute)?|uhrzeit|zeit|tijd|heure|h?ora)( of day)?$/;

/** A name in small letters, without marks and without a remark in brackets. */
export function plainName(name: string): string {
  return name
    .slice(0, 200)
    .replace(/[([].*/, "")
    .replace(/(?<=\p{Ll})(?=\p{Lu}\p{Ll})/gu, " ")
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, " ")
    .trim();
}

const withoutZone = (name: string): string =>
  plainName(name).replace(/ (utc|gmt|local|[a-z][sd]t|[ce]es?t|mes?z)$/, "");

export function namesPart(name: string, part: TimePart): boolean {
  return PART_NAMES[part].test(withoutZone(name));
}

export const namesClock = (name: string): boolean => CLOCK.test(withoutZone(name));
export const mentionsTime = (name: string): boolean => TIME_WORD.test(plainName(name));
export const isUsualTimeName = (name: string): boolean => USUAL.test(name.trim());

/** Whether a column of this name surely holds the time, or its year. */
export function namesTime(name: string): boolean {
  return isUsualTimeName(name) || OTHER.test(plainName(name)) || namesPart(name, "year");
}
