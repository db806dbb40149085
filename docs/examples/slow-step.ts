// Puts a meter before each step of a stream, and names the step that holds the others back.
import { setTimeout as sleep } from "node:timers/promises";
import { asyncMap, forEach, from, map, meter, meters, type MeterReading } from "headgate";

const rows = Array.from({ length: 30 }, (_, id) => JSON.stringify({ id }));
const parse = (row: string): { id: number } => JSON.parse(row);
const geocode = (order: { id: number }) => sleep(60, { ...order, city: "Oslo" });
const store = (order: { id: number; city: string }) => sleep(1, order.id);

/** Whether a meter nearly always waits for the step after it. */
const isHeldBack = ({ waitedForConsumer, waitedForSource }: MeterReading): boolean =>
  waitedForConsumer / (waitedForConsumer + waitedForSource) > 0.8;

// Each meter has the name of the step that follows it.
const stored = from(rows).pipe(
  meter("parse"),
  map(parse),
  meter("geocode"),
  asyncMap(geocode, { concurrency: 1 }),
  meter("store"),
  asyncMap(store, { concurrency: 1 }),
);

await forEach(stored, (id) => {
  // Meters are listed only while their stream runs. A service would read them on a timer.
  if (id !== 20) return;
  const heldBack = meters().filter(isHeldBack);
  console.log("held back:", heldBack.map(({ name }) => name).join(", "));
  console.log("slow step:", heldBack.at(-1)?.name ?? "the source");
});
// => held back: parse, geocode
// => slow step: geocode
