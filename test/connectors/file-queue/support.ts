import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { take, toArray } from "headgate";
import { openFileQueue } from "headgate/file-queue";
import { onTestFinished, vi } from "vitest";

export function folder() {
  const directory = mkdtempSync(join(tmpdir(), "queue-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

export async function opened(directory = folder(), options = {}) {
  const queue = await openFileQueue(directory, options);
  onTestFinished(() => queue.close());
  return queue;
}

/** A closed queue with one commit for each array of values. */
export async function filled(commits, options = {}) {
  const directory = folder();
  const queue = await openFileQueue(directory, options);
  for (const values of commits) await Promise.all(values.map(queue.write));
  await queue.close();
  return directory;
}

export async function spyOnFiles(method) {
  const handle = await open(import.meta.filename);
  await handle.close();
  const spy = vi.spyOn(Object.getPrototypeOf(handle), method);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

/** For tests that would otherwise take as long as a busy disk needs for hundreds of fsyncs. */
export async function skipSyncs() {
  for (const method of ["datasync", "sync"]) (await spyOnFiles(method)).mockResolvedValue();
}

export const next = (queue, count = 1) => toArray(queue.messages().pipe(take(count)));
export const dataOf = (messages) => messages.map(({ data }) => data);
export const rest = async (queue) => dataOf(await toArray(queue.messages({ follow: false })));
export const range = (length) => Array.from({ length }, (_, i) => i);
export const firstLog = (directory) => join(directory, "0000000000000001.log");
export const edit = (file, change) => writeFileSync(file, change(readFileSync(file)));
export const contents = (directory) =>
  Object.fromEntries(
    readdirSync(directory).map((name) => [name, readFileSync(join(directory, name), "hex")]),
  );
