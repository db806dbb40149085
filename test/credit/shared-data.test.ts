import { toArray } from "headgate";
import { expect, test } from "vitest";
import { endless, link, upTo } from "../remote/links.js";
import { MIB, text } from "../support/large.js";

test.each(["port", "socket"])("over a %s, shared data counts for each copy", async (kind) => {
  const context = { text: text.slice(0, MIB / 4) };
  let written = 0;
  const far = endless((id) => ({
    id,
    context,
    get isWritten() {
      return ++written;
    },
  }));
  const { remote } = await link(kind, { far: far.source, upTo });
  const iterator = remote.source("far")[Symbol.asyncIterator]();
  await iterator.next();
  for (let i = 0; i < 10; i++) await toArray(remote.source("upTo", 1));
  expect(written).toBeLessThan(100);
  await iterator.return();
});
