import { join } from "node:path";
import { from } from "headgate";
import { expect, test } from "vitest";
import { Digests } from "../../src/cli/pack/digests.js";
import { store, verify } from "../../src/cli/pack/storage.js";
import { scratchFolder } from "./support.js";

const [A, B, C] = [
  ["a", 1n, 0],
  ["b", 1n, 5],
  ["a", 2n, 5],
];

async function verifyAgainstInput(stored) {
  const path = join(scratchFolder(), "draft");
  const digests = new Digests();
  for (const reading of [A, B, C]) digests.add(reading);
  await store(from([stored]), path, () => "s");
  return verify(path, digests, () => {});
}

test("verification allows another interleaving", async () => {
  await expect(verifyAgainstInput([B, A, C])).resolves.toBeUndefined();
});

test.each([
  ["the sign of a zero", [["a", 1n, -0], B, C]],
  ["an integer for a float", [["a", 1n, 0n], B, C]],
  ["a timestamp", [["a", 0n, 0], B, C]],
  ["the order in a series", [C, B, A]],
  ["an extra point", [A, B, C, C]],
  ["a missing point", [A, B]],
  ["a missing series", [A, C]],
])("verification notices %s", async (_, stored) => {
  await expect(verifyAgainstInput(stored)).rejects.toThrow(/differs from the input in "[ab]"/);
});
