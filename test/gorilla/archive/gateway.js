// Appends readings to a file until it is killed, as docs/archives.md advises. Each time that all of
// a chunk is in the file, it prints the file's size.
import { appendFileSync, statSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { forEach, from } from "headgate";
import { archiveEncode } from "headgate/gorilla";

const [path, run] = [process.argv[2], Number(process.argv[3])];
const names = ["a", "b", "c"];

async function* readings() {
  for (let step = 0; ; step++) {
    // Each run numbers the series differently.
    const order = names.map((_, i) => (i + run) % names.length);
    yield order.map((id) => [names[id], 1e6 * run + step, Math.sin(step) + 10 * id]);
    if (step % 50 === 0) await setImmediate();
  }
}

await forEach(from(readings()).pipe(archiveEncode({ unit: "s", flushInterval: 5 })), (chunk) => {
  // In small writes, so that a kill is likely to land inside a frame.
  for (let at = 0; at < chunk.length; at += 16) appendFileSync(path, chunk.subarray(at, at + 16));
  console.log(statSync(path).size);
});
