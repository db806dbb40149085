import { type FileHandle, mkdir, open, readdir } from "node:fs/promises";
import { constants } from "node:os";
import { dirname, join } from "node:path";

/** A file of records with the sequence numbers from `first` up to `next`, ending at byte `end`. */
export interface Segment {
  readonly file: string;
  readonly first: number;
  next: number;
  end: number;
}

export type Kind = "log" | "ack";

export function padded(sequence: number): string {
  return String(sequence).padStart(16, "0");
}

/** Node has no code for an exceeded quota in every version, so that goes by its number. */
export function isDiskFull(error: unknown): boolean {
  const { code, errno } = error as NodeJS.ErrnoException;
  return code === "ENOSPC" || code === "EDQUOT" || errno === -constants.errno.EDQUOT;
}

export function segmentFile(directory: string, kind: Kind, first: number): string {
  return join(directory, `${padded(first)}.${kind}`);
}

/** The segments of one kind, oldest first and not yet measured. */
export async function listSegments(directory: string, kind: Kind): Promise<Segment[]> {
  const pattern = new RegExp(`^\\d{16}\\.${kind}$`);
  const names = (await readdir(directory)).filter((name) => pattern.test(name)).sort();
  return names.map((name) => {
    const first = parseInt(name, 10);
    return { file: join(directory, name), first, next: first, end: 0 };
  });
}

export async function withFile<R>(file: string, use: (file: FileHandle) => Promise<R>): Promise<R> {
  const handle = await open(file, "r");
  try {
    return await use(handle);
  } finally {
    await handle.close();
  }
}

export async function syncDirectory(directory: string): Promise<void> {
  // Windows cannot sync a directory.
  if (process.platform !== "win32") await withFile(directory, (handle) => handle.sync());
}

/** Creates an absolute path, and makes each new level durable in its parent. */
export async function createDirectory(directory: string): Promise<void> {
  const top = await mkdir(directory, { recursive: true });
  if (top === undefined) return;
  for (let level = directory; level.length >= top.length; level = dirname(level)) {
    await syncDirectory(dirname(level));
  }
}

/** A disk that is filling up takes part of a write before it refuses the rest. */
export async function writeAll(handle: FileHandle, bytes: Buffer, offset: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await handle.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
  }
}

/** Fills `bytes`, and returns less only where the file ends. */
export async function readInto(handle: FileHandle, bytes: Buffer, offset: number): Promise<Buffer> {
  let done = 0;
  while (done < bytes.length) {
    const { bytesRead } = await handle.read(bytes, done, bytes.length - done, offset + done);
    if (bytesRead === 0) break;
    done += bytesRead;
  }
  return bytes.subarray(0, done);
}
