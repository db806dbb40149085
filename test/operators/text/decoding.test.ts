import fc from "fast-check";
import { from, lines, ndjson, toArray } from "headgate";
import { describe, expect, test } from "vitest";
import { cut } from "./support.js";

const encoders = {
  "utf-8": (text) => Buffer.from(text),
  "utf-16le": (text) => Buffer.from(text, "utf16le"),
  "utf-16be": (text) => Buffer.from(text, "utf16le").swap16(),
};
const undecodable = {
  "utf-8": [[0xff], [0xe2, 0x82], [0x80], [0xc0, 0x8a], [0xed, 0xa0, 0x80]],
  "utf-16le": [[0x00, 0xd8]],
  "utf-16be": [[0xdc, 0x00]],
};
// U+0A0D and U+0D0A hold the bytes of CR and LF in UTF-16.
const letters = ["a", " ", "é", "€", "😀", "\u0A0D", "\u0D0A", "\u0100", "\uFFFD", "\u2028"];
const word = fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
const lineBreak = fc.constantFrom("\n", "\r\n", "\r");
const text = fc
  .array(fc.oneof(word, lineBreak, fc.constant("x\uFEFF")))
  .map((parts) => parts.join(""));
const cuts = fc.array(fc.nat(9), { maxLength: 60 });

function linesOf(whole) {
  const all = whole.split(/\r\n|\r|\n/);
  return all.at(-1) === "" ? all.slice(0, -1) : all;
}

const read = (chunks, options?) => toArray(from(chunks).pipe(lines(options)));

test("text gives the same lines however it is cut", () =>
  fc.assert(
    fc.asyncProperty(text, cuts, fc.constantFrom("", "\uFEFF"), async (whole, sizes, mark) => {
      expect(await read(cut(mark + whole, sizes))).toEqual(linesOf(whole));
    }),
  ));

describe.each(Object.entries(encoders))("%s", (encoding, encode) => {
  test("gives the same lines however it is cut, by mark or by option", () =>
    fc.assert(
      fc.asyncProperty(text, cuts, async (whole, sizes) => {
        const marked = cut(encode(`\uFEFF${whole}`), sizes);
        expect(await read(marked)).toEqual(linesOf(whole));
        expect(await read(marked, { encoding: "latin1" })).toEqual(linesOf(whole));
        expect(await read(cut(encode(whole), sizes), { encoding })).toEqual(linesOf(whole));
      }),
    ));

  test("numbers each undecodable or long line exactly, and keeps the others", () => {
    const damage = fc.option(fc.constantFrom(...undecodable[encoding]), { freq: 2 });
    const rows = fc.array(fc.tuple(word, damage, lineBreak));
    return fc.assert(
      fc.asyncProperty(rows, cuts, async (all, sizes) => {
        const bytes = all.flatMap(([body, bad, end]) => [
          encode(bad ? "x" : `x${body}`),
          Buffer.from(bad ?? []),
          encode(end),
        ]);
        const seen = [];
        const onInvalid = ({ code, line }) => seen.push([code, line]);
        const options = { encoding, maxLineLength: 5, onInvalid };
        const source = from(cut(Buffer.concat(bytes), sizes)).pipe(lines(options));
        source
          .connect({
            next: (found) => seen.push(...found),
            error: (reason) => seen.push(reason),
            complete() {},
          })
          .request(Infinity);
        expect(seen).toEqual(
          all.map(([body, bad], i) => {
            if (bad) return ["INVALID_ENCODING", i + 1];
            return body.length > 4 ? ["LINE_TOO_LONG", i + 1] : `x${body}`;
          }),
        );
      }),
    );
  });

  test("a chunk of many slices loses nothing at their edges", async () => {
    const whole = "€😀\r\n".repeat(60_000);
    expect((await read([encode(`\uFEFF${whole}`)])).join()).toBe(linesOf(whole).join());
  });

  test("input that ends inside a character is an error", async () => {
    await expect(read([encode("a\n€").subarray(0, -1)], { encoding })).rejects.toMatchObject({
      code: "INVALID_ENCODING",
      line: 2,
      message: expect.stringContaining(`Line 2 is not valid ${encoding}`),
    });
  });
});

test("ndjson gives back any records, however they are cut", () => {
  const rows = fc.array(fc.tuple(fc.jsonValue(), lineBreak, fc.constantFrom("", "\n", " \t\r\n")));
  return fc.assert(
    fc.asyncProperty(rows, cuts, async (all, sizes) => {
      const whole = all.map(([value, end, blank]) => JSON.stringify(value) + end + blank).join("");
      const records = await toArray(from(cut(Buffer.from(whole), sizes)).pipe(ndjson()));
      expect(JSON.stringify(records)).toBe(JSON.stringify(all.map(([value]) => value)));
    }),
  );
});

test.each([
  ["windows-1252", [0x80, 10, 0x80, 0xe9, 10, 0x80], ["€", "€é", "€"]],
  ["shift_jis", [0x93, 0xfa, 13, 10, 0x96, 0x7b], ["日", "本"]],
  ["windows-1252", [0xef, 0xbb], ["ï»"]],
  ["UTF-16", [97, 0, 10, 0, 98, 0], ["a", "b"]],
])("reads %s %j whole and byte by byte", async (encoding, bytes, expected) => {
  expect(await read([Uint8Array.from(bytes)], { encoding })).toEqual(expected);
  const single = bytes.map((byte) => Uint8Array.of(byte));
  expect(await read(single, { encoding })).toEqual(expected);
});

test("takes any view, an ArrayBuffer and text in one stream", async () => {
  const { buffer } = Uint8Array.of(97, 98, 10, 99);
  expect(await read([new DataView(buffer, 1, 2), "z", buffer])).toEqual(["b", "zab", "c"]);
});

test("the source may reuse its buffer", async () => {
  function* reusing() {
    const buffer = Buffer.alloc(1);
    for (buffer[0] of encoders["utf-16le"]("\uFEFFé\n😀")) yield buffer;
  }
  expect(await read(reusing())).toEqual(["é", "😀"]);
});

test.each([[[]], [[""]], [["\uFEFF"]], [[Uint8Array.of(0xff, 0xfe)]]])(
  "%j has no lines",
  async (chunks) => expect(await read(chunks)).toEqual([]),
);
