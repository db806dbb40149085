const [YEAR, MONTH, DAY] = ["(1[89]\\d\\d|20\\d\\d)", "(0[1-9]|1[0-2])", "(0[1-9]|[12]\\d|3[01])"];
const [HOUR, SIXTY] = ["([01]\\d|2[0-4])", "([0-5]\\d)"];
const COMPACT = RegExp(`^${YEAR}${MONTH}${DAY}(?:${HOUR}(?:${SIXTY}(?:${SIXTY}(\\d{3})?)?)?)?$`);
const FULL_PATTERN = "yyyyMMddHHmmssSSS";

/** Numbers that are as likely to be counts as to be dates in these forms. */
const DOUBTFUL: [pattern: string, RegExp][] = [
  ["yyyy", /^(1[5-9]|2[01])\d\d$/],
  ["yyyyMM", RegExp(`^${YEAR}${MONTH}$`)],
  ["yyyyDDD", RegExp(`^${YEAR}([0-2]\\d\\d|3[0-6]\\d)$`)],
  ["yyMMddHHmm", RegExp(`^[23]\\d${MONTH}${DAY}${HOUR}${SIXTY}$`)],
];

/** The digits of a whole number that a table of floats writes as 2024.0 or 2.024E+03. */
export function wholeDigits(text: string): string {
  if (!/^\d[.,]\d{1,16}e\+?\d\d?$/i.test(text)) return text.replace(/^(\d+)[.,]0+$/, "$1");
  const number = Number(text.replace(",", "."));
  return Number.isSafeInteger(number) ? String(number) : text;
}

/** Whether a number spells a date, as 20230101 and 2021060123 do. */
export function isCompactDate(text: string): boolean {
  return COMPACT.test(wholeDigits(text));
}

export function compactPattern(text: string): string {
  return FULL_PATTERN.slice(0, wholeDigits(text).length);
}

/** Puts the separators into such a number, a year, or one as long with a slip in it. */
export function expandCompact(digits: string): string | undefined {
  if (/^\d{4}$/.test(digits)) return `${digits}-01-01`;
  if (!/^\d{8}(\d\d|\d{4}|\d{6}|\d{9})?$/.test(digits)) return undefined;
  const part = (start: number, length = 2): string => digits.slice(start, start + length) || "00";
  const date = `${part(0, 4)}-${part(4)}-${part(6)}`;
  return digits.length === 8 ? date : `${date} ${part(8)}:${part(10)}:${part(12)}.${part(14, 3)}`;
}

/** The pattern of a date that every one of these numbers may have, if there is one. */
export function doubtfulPattern(numbers: readonly string[]): string | undefined {
  return DOUBTFUL.find(([, form]) => numbers.every((text) => form.test(wholeDigits(text))))?.[0];
}
