// Builds and queries the index. Both go through `wordsOf`, and lunr's query syntax is never parsed.

import lunr from "lunr";

const FIELD_WEIGHTS = { title: 6, text: 1 };
const KIND_WEIGHTS = { guide: 2, code: 2, export: 1, member: 0.3, listing: 0.3 };
/** For a result whose title is the query. */
const EXACT_TITLE_WEIGHT = 4;
const MAX_RESULTS = 12;
const MAX_ALIKE = 2;
const MAX_QUERY_WORDS = 60;

const wordsOf = (text) => text.match(/[\p{L}\p{N}_]+/gu) ?? [];
const stemOf = (word) => `~${lunr.stemmer(new lunr.Token(word))}`;

/** A word counts as it is and by its stem, so "retry" finds "Retrying", and "retry" itself first. */
function termsOf(word) {
  const lowered = word.toLowerCase();
  return [lowered, stemOf(lowered)];
}

/** The parts of a name such as `checkBackpressure` or `BUFFER_OVERFLOW`. */
function partsOf(word) {
  const parts = word.split(/_|(?<=[a-z])(?=[A-Z])/);
  return parts.length > 1 ? parts : [];
}

/** Takes entries of `{ kind, title, place, url, text }`, and returns the data for {@link createSearch}. */
export function buildIndex(entries) {
  const builder = new lunr.Builder();
  for (const [field, boost] of Object.entries(FIELD_WEIGHTS)) builder.field(field, { boost });
  for (const [id, { kind, title, text }] of entries.entries()) {
    const titleWords = wordsOf(title).flatMap((word) => [word, ...partsOf(word)]);
    builder.add(
      { id, title: titleWords.flatMap(termsOf), text: wordsOf(text).flatMap(termsOf) },
      { boost: KIND_WEIGHTS[kind] },
    );
  }
  const rows = entries.map(({ kind, title, place, url }) => ({ kind, title, place, url }));
  return { rows, index: builder.build() };
}

/** Returns a function from any text to the best entries for it. */
export function createSearch({ rows, index: serialized }) {
  const index = lunr.Index.load(serialized);
  return (text) => {
    const words = [...new Set(wordsOf(text))];
    const ofCodes = rows.filter((row) => row.kind === "code" && namesCode(words, row.title));
    const ranked = rank(index, rows, words.slice(0, MAX_QUERY_WORDS));
    // Of a code's several rows, the one that suits the rest of the text comes first.
    const best = words.length > 1 ? ranked.filter((row) => ofCodes.includes(row)) : [];
    return varied([...new Set([...best, ...ofCodes, ...ranked])]).slice(0, MAX_RESULTS);
  };
}

/** In lower case, a code of one word such as `TIMEOUT` is just that word. */
const namesCode = (words, code) =>
  words.some((word) => (code.includes("_") ? word.toUpperCase() : word) === code);

function rank(index, rows, words) {
  if (words.length === 0) return [];
  const lowered = words.map((word) => word.toLowerCase());
  const unfinished = lowered.at(-1);
  const matches = index.query((query) => {
    query.term(words.flatMap(termsOf), { usePipeline: false });
    query.term(`${unfinished}*`, { usePipeline: false, boost: 0.2 });
  });
  return matches
    .map(({ ref, score, matchData: { metadata: terms } }) => {
      const row = rows[ref];
      const has = (word) =>
        stemOf(word) in terms ||
        (word === unfinished && Object.keys(terms).some((term) => term.startsWith(word)));
      // Otherwise each word of a pasted message that is a function's name would win by its title.
      const coverage = lowered.filter(has).length / lowered.length;
      const isExact = row.title.toLowerCase() === lowered.join(" ");
      return { row, score: score * coverage ** 3 * (isExact ? EXACT_TITLE_WEIGHT : 1) };
    })
    .sort((a, b) => b.score - a.score)
    .map(({ row }) => row);
}

/** Keeps the sections of one guide, or the properties of one name, from filling the list. */
function varied(rows) {
  const counts = new Map();
  return rows.filter(({ kind, title, url }) => {
    const group = { guide: url.split("#")[0], member: title }[kind] ?? url;
    counts.set(group, (counts.get(group) ?? 0) + 1);
    return counts.get(group) <= MAX_ALIKE;
  });
}
