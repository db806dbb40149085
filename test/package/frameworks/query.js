// Takes the place of a recipe's query. The customer's name picks what it does, and the test that
// forked this process can ask how far each query has come.
import { resource } from "headgate";

const queries = {};
const note = "x".repeat(1000);
let fail;

const pages = {
  whole: ({ rows }) => (rows < 3000 ? [{ id: rows, note }] : null),
  endless: ({ rows }) => [{ id: rows, note }],
  silent: () => new Promise(() => {}),
  idle: ({ rows }) => (rows === 0 ? [{ id: 0 }] : new Promise(() => {})),
  refused: () => Promise.reject(new Error("The query failed")),
  broken: ({ rows }) => (rows === 0 ? [{ id: 0 }] : new Promise((_, reject) => (fail = reject))),
  brief: ({ rows }) => (rows === 0 ? [{ id: 0 }] : Promise.reject(new Error("The query failed"))),
};

export function ordersOf(customer) {
  return resource({
    open: () => (queries[customer] = { rows: 0, isClosed: false }),
    async next(query) {
      const page = await pages[customer.split("-")[0]](query);
      query.rows += page?.length ?? 0;
      return page;
    },
    close: (query) => void (query.isClosed = true),
  });
}

process.on("message", (command) => {
  if (command === "fail") fail(new Error("The query failed"));
  process.send(queries);
});
process.on("disconnect", () => process.exit());
