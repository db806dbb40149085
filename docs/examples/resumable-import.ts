// Imports a CSV file into Postgres. However it is stopped, the next run goes on from the same row.
import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { parse } from "csv-parse";
import { batch, forEach, from, skip, takeUntil, through, writeTo } from "headgate";

interface Order {
  id: string;
  customer: string;
}

// The first Ctrl-C stops the reading. A second one finds no listener, and ends the process.
const stop = new AbortController();
process.once("SIGINT", () => stop.abort());

// Stand-ins for your file and your database. They are kept only if you name a folder for them.
const [keptFolder] = process.argv.slice(2);
const folder = keptFolder ?? (await mkdtemp(join(tmpdir(), "orders-")));
function* sampleLines(): Generator<string> {
  yield "id,customer\n";
  for (let id = 1; id <= 100_500; id++) yield `${id},"Customer ${id % 100}, Ltd"\n`;
}
const file = "orders.csv";
await mkdir(folder, { recursive: true });
await writeTo(sampleLines(), createWriteStream(join(folder, file)));
const db = new PGlite(join(folder, "database"));

await db.exec(`
  create table if not exists orders (id integer, customer text);
  create table if not exists imports (file text primary key, done integer not null)`);
await db.query("insert into imports values ($1, 0) on conflict do nothing", [file]);

async function rowsDone(): Promise<number> {
  const { rows } = await db.query<{ done: number }>("select done from imports where file = $1", [
    file,
  ]);
  return rows[0].done;
}

const start = await rowsDone();
console.log("Starting after row", start); // => Starting after row 0

const batches = from(createReadStream(join(folder, file))).pipe(
  through<Buffer, Order>(() => parse({ columns: true })),
  // After the parser, which would take a line that was cut short for a whole row.
  takeUntil(stop.signal),
  skip(start),
  batch({ size: 1000 }),
);

// The rows and their count are committed together, so no crash can come between them.
await forEach(batches, (orders) =>
  db.transaction(async (tx) => {
    await tx.query("insert into orders select * from unnest($1::integer[], $2::text[])", [
      orders.map(({ id }) => id),
      orders.map(({ customer }) => customer),
    ]);
    await tx.query("update imports set done = done + $1 where file = $2", [orders.length, file]);
  }),
);

const outcome = stop.signal.aborted ? "Stopped" : "Finished";
console.log(outcome, "after row", await rowsDone()); // => Finished after row 100500

await db.close();
if (!keptFolder) await rm(folder, { recursive: true });
// As a shell expects of a program that Ctrl-C has stopped.
if (stop.signal.aborted) process.exitCode = 130;
