import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { compress, DecodeError, decompress, inspect } from "headgate/gorilla";
import { expect, test } from "vitest";
import { TIMESTAMP_CODECS, VALUE_CODECS } from "../../src/gorilla/codecs/registry.js";
import { cases } from "../support/effort.js";
import { fileOf, join, patchedBlock, rawZstd, rescue } from "./support.js";

const numRuns = cases(1000);

/** Values that lead the encoder to each of its codecs. */
const samples = [
  (i) => Math.sin(i),
  (i) => Math.round(2000 + 300 * Math.sin(i / 9)) / 100,
  (i) => (i % 50 === 7 ? Math.PI : i / 10),
  (i) => [Math.PI, Math.E, Math.SQRT2][((i * i) % 7) % 3],
  (i) => (i * 37) % 5000,
  (i) => Math.fround(Math.sin(i / 20)),
  () => 1,
].map((value, n) =>
  Array.from({ length: 300 }, (_, i) => [i * 60 + (n % 2) * ((i * i) % 11), value(i)]),
);

const chimps = ["chimp_all_branches", "chimp128_all_branches"].map(
  (name) =>
    new Uint8Array(readFileSync(new URL(`gorilla-stream/fixtures/${name}.bin`, import.meta.url))),
);

/** Headers and tables come first, so half of the changes go there. */
const position = fc.noBias(fc.oneof(fc.nat(40), fc.nat(1e6)));
const changes = fc.array(fc.tuple(position, fc.noBias(fc.nat(255))), {
  minLength: 1,
  maxLength: 4,
});
const splices = fc.option(fc.tuple(position, fc.nat(9), fc.array(fc.nat(255), { maxLength: 9 })), {
  freq: 2,
});

function mutated(original, changes, splice = null) {
  const bytes = [...original];
  for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
  if (splice) bytes.splice(splice[0] % bytes.length, splice[1], ...splice[2]);
  return Uint8Array.from(bytes);
}

/** Both decoders must give the same points, or each a `DecodeError`. Returns whether they failed. */
async function isRefused(bytes, cut) {
  const options = { timestamps: cut % 2 ? "bigint" : "number" };
  const at = cut % (bytes.length + 1);
  const streamed = await rescue([bytes.subarray(0, at), bytes.subarray(at)], options);
  let points;
  try {
    points = decompress(bytes, options);
  } catch (error) {
    expect(error).toBeInstanceOf(DecodeError);
    expect(streamed.error).toBeInstanceOf(DecodeError);
    return true;
  }
  expect(streamed.error).toBeUndefined();
  expect(JSON.stringify(streamed.points.map(String))).toBe(JSON.stringify(points.map(String)));
  return false;
}

async function fuzz(inputs, mutate) {
  let refused = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.noBias(fc.nat(inputs.length - 1)),
      changes,
      splices,
      fc.nat(),
      async (n, changes, splice, cut) => {
        if (await isRefused(mutate(inputs[n], changes, splice), cut)) refused++;
      },
    ),
    { numRuns },
  );
  expect(refused).toBeGreaterThan(0);
}

const encodings = (...options) =>
  samples.flatMap((points) => options.map((each) => compress(points, each)));

test("the samples reach every codec", () => {
  const used = encodings({}, { codec: "gorilla" }).map((file) => inspect(file).blocks[0].codecs);
  for (const { name } of TIMESTAMP_CODECS)
    expect(used.map((each) => each.timestamps)).toContain(name);
  for (const { name } of VALUE_CODECS) expect(used.map((each) => each.values)).toContain(name);
});

test("mutated files", { timeout: 60_000 }, () => {
  const files = encodings(
    { blockSize: 100 },
    { compression: "zlib" },
    { format: "gorilla_stream" },
  );
  const inputs = files.flatMap((file) => [file, deflateSync(file), rawZstd(file)]);
  return fuzz(
    [...inputs, ...encodings({ format: "gorilla_stream", compression: "zstd" })],
    mutated,
  );
});

test.each([{}, { codec: "gorilla" }, { compression: "zlib" }, { compression: "zstd" }])(
  "mutated blocks with their checksums repaired, given %o",
  { timeout: 60_000 },
  (options) =>
    fuzz(encodings(options), (file, changes, splice) => {
      const frame = file.subarray(5, -7);
      const fields = frame.subarray(frame[2] < 128 ? 7 : 8, frame[0] - 4);
      const body = mutated(join(fields, frame.subarray(frame[0])), changes, splice);
      return fileOf({
        kind: frame[1],
        fields: body.slice(0, fields.length),
        payload: body.slice(fields.length),
      });
    }),
);

test("mutated gorilla_stream blocks with their checksums repaired", { timeout: 60_000 }, () =>
  fuzz([...encodings({ format: "gorilla_stream" }), ...chimps], (block, changes, splice) =>
    patchedBlock(block, (view, bytes) => {
      const streams = bytes.subarray(block[11] + 32);
      streams.set(mutated(streams, changes));
      if (splice) view.setUint32(76, splice[0]);
    }),
  ),
);
