import { forEach, paginate, run, toArray } from "headgate";
import { expect, test, vi } from "vitest";
import { asking, never, range } from "./support.js";

/** Marks each pending row as done while paging through the pending rows. */
async function migrate(pageOf, start) {
  const table = range(100).map((id) => ({ id, pending: true }));
  const query = async (cursor) => {
    const pending = table.filter((row) => row.pending);
    return pageOf(pending, cursor);
  };
  const visited = [];
  await forEach(paginate(query, { start }), async (row) => {
    row.pending = false;
    visited.push(row.id);
  });
  return visited;
}

test("a cursor visits each row once while the rows change, where an offset misses half", async () => {
  const byCursor = (rows, after) => {
    const items = rows.filter(({ id }) => id > after).slice(0, 10);
    return { items, next: items.at(-1)?.id };
  };
  const byOffset = (rows, offset) => {
    const items = rows.slice(offset, offset + 10);
    return { items, next: items.length > 0 ? offset + 10 : null };
  };
  expect(await migrate(byCursor, -1)).toEqual(range(100));
  expect(await migrate(byOffset, 0)).toHaveLength(50);
});

test("a page is fetched only when the one before is used up", () => {
  const fetchPage = vi.fn((at = 0) => ({ items: range(3, at), next: at + 3 }));
  const subscriber = asking(paginate(fetchPage), 2);
  subscriber.request(1);
  expect(fetchPage).toHaveBeenCalledOnce();
  subscriber.request(1);
  expect(fetchPage.mock.calls.map(([cursor]) => cursor)).toEqual([undefined, 3]);
});

test("empty pages are passed over, and 0 and the empty string are cursors", async () => {
  const pages = [{ items: [], next: 0 }, { items: [], next: "" }, { items: ["last"] }];
  expect(await toArray(paginate((_, { index }) => pages[index]))).toEqual(["last"]);
});

test("a cursor that repeats is an error, after the items of its page", () => {
  const source = paginate(() => ({ items: [1], next: "a" }), { start: "a" });
  expect(asking(source, 9)).toMatchObject({ events: [1], reason: { code: "CURSOR_REPEATED" } });
});

test("a result that is not a page is an error", async () => {
  await expect(run(paginate(() => [1]))).rejects.toMatchObject({ code: "INVALID_RESULT" });
});

test("cancelling aborts the fetch", async () => {
  const fetchPage = vi.fn(never);
  await asking(paginate(fetchPage), 1).cancel("enough");
  expect(fetchPage.mock.calls[0][1].signal.reason).toBe("enough");
});
