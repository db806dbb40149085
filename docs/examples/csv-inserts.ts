// Loads a CSV file of any size into Postgres, with one insert for each thousand rows.
import { createReadStream, createWriteStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { parse } from "csv-parse";
import { batch, forEach, from, through, writeTo } from "headgate";

interface Order {
  id: string;
  customer: string;
}

// A stand-in for your file.
function* sampleLines(): Generator<string> {
  yield "id,customer\n";
  for (let id = 1; id <= 20_500; id++) yield `${id},"Customer ${id % 100}, Ltd"\n`;
}
const folder = await mkdtemp(join(tmpdir(), "orders-"));
const path = join(folder, "orders.csv");
await writeTo(sampleLines(), createWriteStream(path));

// PGlite is Postgres inside this process. A pool from `pg` takes the same queries.
const db = new PGlite();
await db.query("create table orders (id integer primary key, customer text)");

const batches = from(createReadStream(path)).pipe(
  through<Buffer, Order>(() => parse({ columns: true })),
  batch({ size: 1000 }),
);

let inserts = 0;
await forEach(batches, async (orders) => {
  await db.query("insert into orders select * from unnest($1::integer[], $2::text[])", [
    orders.map(({ id }) => id),
    orders.map(({ customer }) => customer),
  ]);
  inserts++;
});

const { rows } = await db.query("select count(*)::integer as orders from orders");
console.log(rows[0], "in", inserts, "inserts"); // => { orders: 20500 } in 21 inserts

await db.close();
await rm(folder, { recursive: true });
