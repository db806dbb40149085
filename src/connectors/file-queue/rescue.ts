import { readdir } from "node:fs/promises";
import { invalidOption } from "../../core/helpers/options.js";
import type { QueueDamageError } from "./errors.js";
import { checkDirectory, openFileQueue } from "./file-queue.js";
import { createDirectory } from "./files.js";
import { lock } from "./lock.js";
import { checkComplete, scan, type Visitor } from "./scan.js";
import { scanAcks } from "./store.js";

/** How many records {@link rescueFileQueue} copied, and each place that it could not read. */
export interface FileQueueRescue {
  rescued: number;
  damage: QueueDamageError[];
}

/**
 * Copies every intact, unacknowledged record to a new queue in `target`, which must be empty or
 * absent. Numbering starts from 1 there, and records whose acknowledgement was damaged are
 * redelivered. The damaged queue stays as it is.
 *
 * @example
 * ```ts
 * import { mkdtemp, rm } from "node:fs/promises";
 * import { openFileQueue, rescueFileQueue } from "headgate/file-queue";
 *
 * const root = await mkdtemp("queues-");
 * const queue = await openFileQueue(`${root}/old`);
 * await queue.write("job");
 * await queue.close();
 * console.log(await rescueFileQueue(`${root}/old`, `${root}/new`)); // => { rescued: 1, damage: [] }
 * await rm(root, { recursive: true });
 * ```
 */
export function rescueFileQueue(directory: string, target: string): Promise<FileQueueRescue> {
  return rescue(checkDirectory("directory", directory), checkDirectory("target", target));
}

async function rescue(directory: string, target: string): Promise<FileQueueRescue> {
  await readdir(directory); // Names a missing directory better than the lock does.
  await createDirectory(target);
  if ((await readdir(target)).length > 0) throw invalidOption("target", "empty", target);
  const unlock = await lock(directory);
  try {
    return await copy(directory, target);
  } finally {
    await unlock();
  }
}

async function copy(directory: string, target: string): Promise<FileQueueRescue> {
  const result: FileQueueRescue = { rescued: 0, damage: [] };
  const visitor: Visitor = { damage: (error) => result.damage.push(error) };
  const { acked } = await scanAcks(directory, visitor);
  const same = (bytes: Uint8Array) => bytes;
  const codec = { encode: same, decode: same };
  const queue = await openFileQueue(target, { codec, maxRecordSize: 2 ** 30 });
  try {
    const segments = await scan(directory, "log", {
      ...visitor,
      records(records) {
        const kept = records.filter(({ sequence }) => !acked.covers(sequence));
        result.rescued += kept.length;
        return Promise.all(kept.map(({ payload }) => queue.write(payload)));
      },
    });
    checkComplete(segments, acked, visitor);
    return result;
  } finally {
    await queue.close();
  }
}
