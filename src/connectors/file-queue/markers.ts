import { readdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { noop, quietly } from "../../core/helpers/promises.js";
import { padded, syncDirectory } from "./files.js";
import { Ranges, type SequenceRange } from "./ranges.js";

/** A marker that acknowledges nothing, so it does no harm if a crash leaves it behind. */
const BLANK: SequenceRange = [0, 0];

export async function listMarkers(directory: string): Promise<SequenceRange[]> {
  return (await readdir(directory)).flatMap((name): SequenceRange[] => {
    const match = /^(\d{16})-(\d{16})\.acked$/.exec(name);
    return match ? [[Number(match[1]), Number(match[2])]] : [];
  });
}

/** Acknowledgements kept in the names of empty files, which a full disk still takes. */
export class Markers {
  #runs: SequenceRange[];
  readonly #directory: string;
  readonly #fsync: boolean;
  #tasks: Promise<unknown> = Promise.resolve();

  constructor(runs: SequenceRange[], directory: string, fsync: boolean) {
    this.#runs = runs;
    this.#directory = directory;
    this.#fsync = fsync;
  }

  get count(): number {
    return this.#runs.length;
  }

  add(runs: SequenceRange[]): Promise<void> {
    return this.#inTurn(async () => {
      for (const run of runs) await this.#mark(run);
    });
  }

  /** Deletes the markers once `save` has stored what they say. */
  moveTo(save: (ranges: Ranges) => Promise<void>): Promise<void> {
    return this.#inTurn(async () => {
      await save(Ranges.of(this.#runs));
      await this.#delete(this.#runs.splice(0));
    });
  }

  /** Replaces the markers that `run` touches by one, so that their number follows the holes. */
  async #mark(run: SequenceRange): Promise<void> {
    const touches = ([from, to]: SequenceRange) => from <= run[1] && to >= run[0];
    const touched = this.#runs.filter(touches);
    const [joined] = Ranges.of([run, ...touched]).runs();
    if (!joined) return;
    await this.#renameOrCreate(touched[0], joined);
    this.#runs = [...this.#runs.filter((other) => !touches(other)), joined];
    if (this.#fsync) await syncDirectory(this.#directory);
    await this.#delete(touched.filter((other) => this.#fileOf(other) !== this.#fileOf(joined)));
  }

  /** Even a new marker is renamed. That leaves a directory which cannot grow one free entry. */
  async #renameOrCreate(old: SequenceRange | undefined, run: SequenceRange): Promise<void> {
    if (old) return rename(this.#fileOf(old), this.#fileOf(run));
    await writeFile(this.#fileOf(BLANK), "");
    try {
      await rename(this.#fileOf(BLANK), this.#fileOf(run));
    } catch (error) {
      await this.#delete([BLANK]);
      throw error;
    }
  }

  async #delete(runs: SequenceRange[]): Promise<void> {
    for (const run of runs) await quietly(() => rm(this.#fileOf(run)));
  }

  #fileOf([from, to]: SequenceRange): string {
    return join(this.#directory, `${padded(from)}-${padded(to)}.acked`);
  }

  #inTurn(task: () => Promise<void>): Promise<void> {
    const result = this.#tasks.then(task);
    this.#tasks = result.catch(noop);
    return result;
  }
}
