import { writeSync } from "node:fs";
import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { noop, quietly } from "../../core/helpers/promises.js";
import {
  isDiskFull,
  type Kind,
  type Segment,
  segmentFile,
  syncDirectory,
  writeAll,
} from "./files.js";
import { encodeCommit, encodeSeal, FILE_HEADER, fileHeader, RECORD_HEADER } from "./format.js";

const MAX_COMMIT = 1024 * 1024;

export interface LogSettings {
  directory: string;
  kind: Kind;
  fsync: boolean;
  segmentSize: number;
}

interface WriteGroup {
  payloads: Uint8Array[];
  size: number;
  committed: Promise<void>;
}

/** Appends records to a series of segments. Appends that wait together share one commit. */
export class Log {
  readonly #settings: LogSettings;
  onCommit: () => void = noop;
  /** Called within {@link run} when a commit finds the disk full. `true` means try once more. */
  makeRoom: () => boolean | Promise<boolean> = () => false;
  /** Whether the last commit found the disk full. */
  full = false;
  /** The size of all segments. */
  bytes: number;
  /** Absent while the active segment has no file yet. */
  #handle: FileHandle | undefined;
  #group: WriteGroup | undefined;
  #tasks: Promise<unknown> = Promise.resolve();
  /** Whether uncommitted bytes may follow the last record. */
  #torn = false;

  /** @param segments - As scanned. Their `next` and `end` only ever count committed records. */
  constructor(
    readonly segments: Segment[],
    settings: LogSettings,
  ) {
    this.#settings = settings;
    this.bytes = segments.reduce((sum, { end }) => sum + end, 0);
  }

  get active(): Segment {
    return this.segments.at(-1)!;
  }

  /** Cuts off a torn tail, and makes sure that no number below `lowest` is given out. */
  async open(lowest = 1): Promise<void> {
    if (this.segments.length > 0) {
      this.#handle = await open(this.active.file, "r+");
      await this.#repair();
      if (this.#settings.fsync) await syncDirectory(this.#settings.directory);
    }
    if (this.segments.length === 0 || this.active.next < lowest) await this.#begin(lowest);
  }

  append(payload: Uint8Array): Promise<void> {
    if (!this.#group || this.#group.size >= Math.min(MAX_COMMIT, this.#settings.segmentSize)) {
      const group: WriteGroup = {
        payloads: [],
        size: 0,
        committed: this.run(() => this.#commit(group)),
      };
      this.#group = group;
    }
    this.#group.payloads.push(payload);
    this.#group.size += RECORD_HEADER + payload.length;
    return this.#group.committed;
  }

  /** Runs `task` after the appends made so far, and before any later ones. */
  run<R>(task: () => R | Promise<R>): Promise<R> {
    this.#group = undefined;
    const result = this.#tasks.then(task);
    this.#tasks = result.then(noop, noop);
    return result;
  }

  /**
   * Moves on to an empty segment. That has no file yet, so the one before it can be removed to make
   * room for it. Call it within {@link run}.
   */
  async roll(): Promise<void> {
    if (this.#torn) await this.#repair();
    if (this.active.next > this.active.first) await this.#begin(this.active.next);
  }

  /** Gives the active segment its file, or leaves that to the next commit if the disk is full. */
  async prepare(): Promise<void> {
    try {
      this.#handle ??= await this.#createFile();
    } catch (error) {
      if (!isDiskFull(error)) throw error;
    }
  }

  /** Deletes the finished segments that are `spent`. One that stays is deleted on a later opening. */
  async remove(spent: (segment: Segment) => boolean): Promise<boolean> {
    const removed = this.segments.slice(0, -1).filter(spent);
    for (const segment of removed) this.segments.splice(this.segments.indexOf(segment), 1);
    for (const { file, end } of removed) {
      await quietly(() => rm(file));
      this.bytes -= end;
    }
    return removed.length > 0;
  }

  close(): Promise<void> {
    return this.run(async () => {
      if (this.#torn) await quietly(() => this.#repair());
      await this.#handle?.close();
    });
  }

  async #commit(group: WriteGroup): Promise<void> {
    if (this.#group === group) this.#group = undefined;
    try {
      await this.#write(group.payloads);
    } catch (error) {
      this.full = isDiskFull(error);
      if (!this.full || !(await this.makeRoom())) throw error;
      await this.#write(group.payloads);
    }
    this.full = false;
    this.onCommit();
  }

  async #write(payloads: Uint8Array[]): Promise<void> {
    if (this.#torn) await this.#repair();
    if (this.active.end >= this.#settings.segmentSize) await this.roll();
    this.#handle ??= await this.#createFile();
    const { active } = this;
    const bytes = encodeCommit(payloads, active.next, active.end);
    try {
      await writeAll(this.#handle, bytes, active.end);
      await this.#sync(this.#handle);
    } catch (error) {
      // A second fsync can report success for pages that the first one lost, so they are cut off.
      this.#torn = true;
      await quietly(() => this.#repair());
      throw error;
    }
    active.next += payloads.length;
    active.end += bytes.length;
    this.bytes += bytes.length;
    this.#seal();
  }

  async #repair(): Promise<void> {
    await this.#handle!.truncate(this.active.end);
    await this.#sync(this.#handle!);
    this.#torn = false;
    this.#seal();
  }

  /** No record depends on a seal, so it is not synced and may fail. It only reaches the cache. */
  #seal(): void {
    const { next, end } = this.active;
    void quietly(() => writeSync(this.#handle!.fd, encodeSeal(next, end), 0, RECORD_HEADER, end));
  }

  async #begin(first: number): Promise<void> {
    const { directory, kind } = this.#settings;
    const previous = this.#handle;
    this.#handle = undefined;
    // A deleted file keeps its space for as long as it is open.
    await quietly(() => previous?.close());
    const file = segmentFile(directory, kind, first);
    this.segments.push({ file, first, next: first, end: FILE_HEADER });
    this.bytes += FILE_HEADER;
  }

  /** The file gets its name only once its header is on disk, so a header is never torn. */
  async #createFile(): Promise<FileHandle> {
    const { directory, kind, fsync } = this.#settings;
    const draft = `${segmentFile(directory, kind, 0)}.new`;
    const handle = await open(draft, "w");
    try {
      await writeAll(handle, fileHeader(this.active.first), 0);
      await handle.datasync();
      await rename(draft, this.active.file);
      if (fsync) await syncDirectory(directory);
      return handle;
    } catch (error) {
      await quietly(() => handle.close());
      await quietly(() => rm(draft));
      throw error;
    }
  }

  async #sync(handle: FileHandle): Promise<void> {
    if (this.#settings.fsync) await handle.datasync();
  }
}
