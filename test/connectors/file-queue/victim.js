// Writes and acknowledges until it is killed, and reports each step on its standard output.
import { writeSync } from "node:fs";
import { openFileQueue } from "headgate/file-queue";

const [directory, round] = process.argv.slice(2);
const queue = await openFileQueue(directory, { segmentSize: 8192 });
const say = (step, id) => writeSync(1, `${step} ${id}\n`);
let count = 0;

async function write() {
  for (;;) {
    const id = `${round}-${count++}`;
    await queue.write({ id, padding: "x".repeat(count % 500) });
    say("written", id);
  }
}

for (let writer = 0; writer < 4; writer++) void write();
for await (const message of queue.messages()) {
  if (message.metadata.sequence % 50 === 0) continue;
  say("acking", message.data.id);
  void message.ack().then(() => say("acked", message.data.id));
}
