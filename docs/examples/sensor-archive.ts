// Compresses a CSV of sensor readings into an archive, counts alerts in the same pass, and then
// reads a few minutes of one sensor back.
import { createWriteStream } from "node:fs";
import { mkdtemp, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { from, lines, toArray, toReadableStream, writeTo } from "headgate";
import { ArchiveEncoderStream, openArchive, type Reading } from "headgate/gorilla";
import { broadcast, count, lastValueFrom, map, skip, toObservable } from "headgate/rxjs";

// A stand-in for `await fetch(url)` or `createReadStream(path)`: a week of readings, one a minute.
function* csv(): Generator<string> {
  yield "sensor,timestamp,celsius\n";
  for (let minute = 0; minute < 7 * 1440; minute++) {
    yield `inlet,${60 * minute},${20 + (minute % 8) / 2}\n`;
    yield `outlet,${60 * minute},${minute % 1440 === 720 ? 98.5 : 41}\n`;
  }
}

const readings = toObservable(from(csv()).pipe(lines())).pipe(
  skip(1),
  map((line): Reading => {
    const [sensor, timestamp, celsius] = line.split(",");
    return [sensor, Number(timestamp), Number(celsius)];
  }),
);

const folder = await mkdtemp(join(tmpdir(), "sensors-"));
const path = join(folder, "week.gorilla");

// The slower branch sets the pace of both, all the way back to the input.
const hub = broadcast(readings);
const tooHot = hub.branch({ selector: ([, , celsius]) => celsius > 90 });
const bytes = toReadableStream(hub.branch()).pipeThrough(new ArchiveEncoderStream());
const [alerts] = await Promise.all([
  lastValueFrom(tooHot.pipe(count())),
  writeTo(bytes, createWriteStream(path)),
]);
console.log("alerts:", alerts); // => alerts: 7

const file = await open(path);
const archive = await openArchive(file);
for (const { name, points } of archive.series) console.log(name, points);
// => inlet 10080
// => outlet 10080
console.log(await toArray(archive.read("inlet", { from: 60, to: 180 })));
// => [ [ 60, 20.5 ], [ 120, 21 ], [ 180, 21.5 ] ]

await file.close();
await rm(folder, { recursive: true });
