// The flow of `headgate pack` in short: CSV is parsed with RxJS, shared by `broadcast`, and archived
// through Web Streams. The slowest branch sets the pace, all the way back to the download.
import { from, lines, toReadableStream } from "headgate";
import { ArchiveEncoderStream, openArchive, type Reading } from "headgate/gorilla";
import { broadcast, count, lastValueFrom, map, skip, toObservable } from "headgate/rxjs";

const response = new Response(`sensor,timestamp,celsius
inlet,60,20.5
outlet,60,41
inlet,120,21
outlet,120,98.5
`);

const readings = toObservable(from(response).pipe(lines())).pipe(
  skip(1),
  map((line): Reading => {
    const [sensor, timestamp, celsius] = line.split(",");
    return [sensor, Number(timestamp), Number(celsius)];
  }),
);

const hub = broadcast(readings);
const tooHot = hub.branch({ selector: ([, , celsius]) => celsius > 90 });
const bytes = toReadableStream(hub.branch()).pipeThrough(new ArchiveEncoderStream());

// A real job would pipe the bytes to a file or an upload.
const [alerts, file] = await Promise.all([
  lastValueFrom(tooHot.pipe(count())),
  new Response(bytes).blob(),
]);

console.log("alerts:", alerts); // => alerts: 1
for (const { name, points } of (await openArchive(file)).series) console.log(name, points);
// => inlet 2
// => outlet 2
