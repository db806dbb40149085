import fc from "fast-check";
import { expect, test } from "vitest";
import { cases } from "../../support/effort.js";
import { cut, readItems, singly } from "./support.js";

const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));
const anyOf = fc.constantFrom;

// Texts are built from tokens, since JSON.stringify writes each value in only one way.
const space = anyOf("", "", "", " ", "\r\n\t");
const spaced = (token) => joined(space, token, space);
const unit = anyOf(...'a é 😀 \uFEFF \x7f , : ] } \\" \\\\ \\/ \\b \\n \\u00E9 \\ud83d'.split(" "));
const string = fc.string({ unit, maxLength: 4 }).map((text) => `"${text}"`);
const number = joined(
  anyOf("", "-"),
  anyOf("0", "7", "1290"),
  anyOf("", "", ".0", ".25"),
  anyOf("", "", "e1", "E-02", "e+999"),
);
const listOf = (part) => fc.array(part, { maxLength: 4 }).map((parts) => parts.join(","));
const member = (key, value) => joined(spaced(key), anyOf(":"), value);
const { value } = fc.letrec((tie) => ({
  value: spaced(
    fc.oneof(
      { maxDepth: 3 },
      anyOf("true", "false", "null"),
      number,
      string,
      joined(anyOf("["), listOf(tie("value")), space, anyOf("]")),
      joined(anyOf("{"), listOf(member(string, tie("value"))), space, anyOf("}")),
    ),
  ),
}));

/** A text with an array at `path`. No single edit can make another of its keys one of the path's. */
function textFor([key, ...deeper]) {
  if (!key) return spaced(joined(anyOf("["), listOf(value), anyOf("]")));
  const others = fc.array(member(string, value), { maxLength: 2 });
  const wanted = member(anyOf(`"${key}"`, `"${key.replace("t", "\\u0074")}"`), textFor(deeper));
  return fc.tuple(others, wanted, others).map((members) => `{${members.flat().join(",")}}`);
}

const document = anyOf([], ["list"], ["outer", "list"]).chain((path) =>
  fc.record({ path: fc.constant(path), text: textFor(path) }),
);
const cuts = fc.array(fc.nat(30), { maxLength: 20 });
const place = fc.nat().map((n) => (whole) => n % whole.length);
const edit = fc.record({
  place,
  removed: fc.nat(1),
  added: anyOf("", ...'{}[]",:\\ \t\n\f\0\x1f\xa0-+.019eEuUtnx/é'),
});
const parsed = (text, path) => path.reduce((value, key) => value[key], JSON.parse(text));
const edited = (text, { place, removed, added }) =>
  text.slice(0, place(text)) + added + text.slice(place(text) + removed);

/** Reads the input whole, and checks that cuts make no difference. */
function read(input, sizes, path, options?) {
  const result = readItems([input], path, options);
  expect(readItems(cut(input, sizes), path, options)).toEqual(result);
  expect(readItems(singly(input), path, options)).toEqual(result);
  return result;
}

const holds = (runs, ...parts) => fc.assert(fc.property(...parts), { numRuns: cases(runs) });

test("a valid text has the items that JSON.parse gives", () => {
  holds(2000, document, cuts, ({ text, path }, sizes) => {
    for (const input of [text, Buffer.from(text)]) {
      expect(read(input, sizes, path)).toEqual({ items: parsed(text, path) });
    }
  });
});

test("a truncated text fails at its end, after some of its items", () => {
  holds(2000, document, place, cuts, ({ text, path }, place, sizes) => {
    const whole = Buffer.from(text.trimEnd());
    const bytes = whole.subarray(0, place(whole));
    const { length } = new TextDecoder().decode(bytes, { stream: true });
    const { items, ...error } = read(bytes, sizes, path);
    expect(error).toMatchObject({ code: "TRUNCATED", position: length });
    expect(items).toEqual(parsed(text, path).slice(0, items.length));
  });
});

test("an edited text fails if JSON.parse does, and at the same place", () => {
  holds(10_000, document, edit, cuts, ({ text: original, path }, edit, sizes) => {
    const text = edited(original, edit);
    const result = read(text, sizes, path);
    try {
      JSON.parse(text);
    } catch ({ message }) {
      expect(["INVALID_JSON", "TRUNCATED", "ARRAY_NOT_FOUND"]).toContain(result.code);
      const [, position] = /at position (\d+)/.exec(message) ?? [];
      if (position && result.code !== "ARRAY_NOT_FOUND") expect(result.position).toBe(+position);
      return;
    }
    const items = path.reduce((value, key) => value?.[key], JSON.parse(text));
    if (Array.isArray(items)) expect(result).toEqual({ items });
    else expect(result).toMatchObject({ items: [], code: "ARRAY_NOT_FOUND" });
  });
});

test("with damaged bytes and tight limits, cuts do not change which fault comes first", () => {
  const limits = fc.record({
    maxItemLength: fc.integer({ min: 1, max: 40 }),
    maxDepth: fc.integer({ min: 1, max: 6 }),
  });
  holds(3000, document, place, fc.nat(255), limits, cuts, (doc, place, byte, limits, sizes) => {
    const bytes = Buffer.from(doc.text);
    bytes[place(bytes)] = byte;
    const { code } = read(bytes, sizes, doc.path, limits);
    if (!Buffer.from(bytes.toString()).equals(bytes)) expect(code).toBeDefined();
  });
});
