import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { TimeUnit } from "../../gorilla/types.js";

export interface Published {
  file: string;
  bytes: number;
  /** Whether it took the place of a file. */
  hasReplaced: boolean;
}

/** The output folder. Files are written to a scratch folder inside it, and moved once verified. */
export class OutputFolder {
  readonly #folder: string;
  readonly #scratch: string;
  readonly #taken = new Set<string>();
  #drafts = 0;

  constructor(folder: string) {
    this.#folder = folder;
    mkdirSync(folder, { recursive: true });
    this.#scratch = mkdtempSync(join(folder, ".partial-"));
    process.once("exit", () => rmSync(this.#scratch, { recursive: true, force: true }));
  }

  /** The path for an archive in the making. */
  draft(): string {
    return join(this.#scratch, `${this.#drafts++}.gorilla`);
  }

  /** Moves an archive into place, under a name that no other input of this run has. */
  publish(draft: string, name: string, unit: TimeUnit): Published {
    // Seconds are named only where the input's own name would suggest another unit.
    const isPlain = unit === "s" && !/\.[mun]s$/.test(name);
    const ending = isPlain ? ".gorilla" : `.${unit}.gorilla`;
    let file = name + ending;
    // Some file systems ignore letter case.
    for (let n = 2; this.#taken.has(file.toLowerCase()); n++) file = `${name}-${n}${ending}`;
    this.#taken.add(file.toLowerCase());
    return this.moveTo(draft, file);
  }

  /** Moves an archive into place under exactly this name. */
  moveTo(draft: string, file: string): Published {
    const bytes = statSync(draft).size;
    const path = join(this.#folder, file);
    const hasReplaced = existsSync(path);
    renameSync(draft, path);
    return { file, bytes, hasReplaced };
  }

  discard(draft: string): void {
    rmSync(draft, { force: true });
  }
}
