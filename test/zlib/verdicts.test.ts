import * as zlib from "node:zlib";
import fc from "fast-check";
import { inflate } from "headgate/zlib";
import { expect, test } from "vitest";
import { cases } from "../support/effort.js";
import { anyCuts, BACKENDS, cut, FORMATS, sample, through } from "./data.js";

const verdict = (options, chunks) =>
  through(inflate(options), chunks).then(
    (output) => `accepted: ${output.toString("latin1")}`,
    (error) => error.code,
  );

/** One stored block that holds "A". The complement of its length should be FE FF. */
const WRONG_COMPLEMENT = [1, 1, 0, 0, 0, 65];
const GZIP_HEADER = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3];

test.each([
  ["a wrong length complement", "raw", WRONG_COMPLEMENT, "CORRUPT"],
  ["a wrong length complement", "zlib", [0x78, 1, ...WRONG_COMPLEMENT, 0, 66, 0, 66], "CORRUPT"],
  ["a wrong complement in an unfinished block", "raw", [0, 9, 0, 0, 0, 65], "CORRUPT"],
  ["a right length complement", "raw", [1, 1, 0, 0xfe, 0xff, 65], "accepted: A"],
  ["too many length codes", "raw", [0xfd, 0, 0], "CORRUPT"],
  ["one byte of a wrong header", "gzip", [7], "TRUNCATED"],
  ["an unknown flag in a cut header", "gzip", [0x1f, 0x8b, 8, 0x80], "CORRUPT"],
  ["a wrong checksum in a cut trailer", "gzip", [...GZIP_HEADER, 3, 0, 1, 0, 0, 0], "CORRUPT"],
])("%s in %s has one verdict, wherever it is cut", async (_, format, input, expected) => {
  const bytes = Uint8Array.from(input);
  for (const backend of BACKENDS) {
    for (let at = 0; at < bytes.length; at++) {
      const chunks = [bytes.subarray(0, at), bytes.subarray(at)];
      expect(await verdict({ format, backend }, chunks)).toBe(expected);
    }
  }
});

test.each(BACKENDS)(
  "%s reads a match beyond the window that a header declares",
  async (backend) => {
    const content = Buffer.concat([sample(2000, 256), sample(2000, 256)]);
    const packed = zlib.deflateSync(content);
    packed.set([0x08, 0x1d]);
    expect(await through(inflate({ backend }), cut(packed, [0.5, 0.9]))).toEqual(content);
  },
);

const member = fc.record({
  length: fc.oneof(fc.nat(40), fc.nat(600), fc.nat(5000)),
  alphabet: fc.constantFrom(1, 4, 16, 256),
  level: fc.constantFrom(0, 1, 6),
  strategy: fc.nat(4),
  memLevel: fc.constantFrom(1, 8),
  padding: fc.constantFrom(0, 0, 0, 2),
});

/** Negative places count from the end, where the trailer is. */
const place = fc.oneof(fc.integer({ min: -12, max: 40 }), fc.nat());

const damage = fc.record({
  flips: fc.array(fc.tuple(place, fc.nat(7)), { maxLength: 3 }),
  end: fc.option(place, { freq: 2, nil: undefined }),
  junk: fc.oneof(fc.constant([]), fc.array(fc.nat(255), { maxLength: 4 })),
});

function damaged(bytes, { flips, end, junk }) {
  for (const [at, bit] of flips) bytes[Math.abs(at + bytes.length) % bytes.length] ^= 1 << bit;
  return Buffer.concat([bytes.subarray(0, end && end % bytes.length), Uint8Array.from(junk)]);
}

test(
  "both backends give one verdict on damaged data, however it is cut",
  { timeout: 120_000 },
  () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.keys(FORMATS)),
        fc.array(member, { minLength: 1, maxLength: 2 }),
        fc.boolean(),
        damage,
        anyCuts,
        async (format, members, hasDictionary, harm, shares) => {
          const dictionary = hasDictionary && format !== "gzip" ? sample(200) : undefined;
          const parts = members.flatMap(({ length, alphabet, padding, ...options }) => [
            FORMATS[format].pack(sample(length, alphabet), { ...options, dictionary }),
            Buffer.alloc(padding),
          ]);
          const bytes = damaged(Buffer.concat(format === "gzip" ? parts : [parts[0]]), harm);
          const verdicts = await Promise.all(
            BACKENDS.flatMap((backend) =>
              [[bytes], cut(bytes, shares)].map((chunks) =>
                verdict({ format, backend, dictionary }, chunks),
              ),
            ),
          );
          expect(verdicts[0]).toMatch(/^(accepted|CORRUPT|TRUNCATED|WRONG_DICTIONARY)/);
          expect(verdicts).toEqual(verdicts.map(() => verdicts[0]));
        },
      ),
      { numRuns: cases(300) },
    ),
);
