import { mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Unit } from "./parse/dialect.js";
import type { Draft } from "./storage.js";

/** The output folder. Files are written to a scratch folder inside it, and moved once verified. */
export class Output {
  private readonly scratch: string;
  private readonly taken = new Set<string>();
  private drafts = 0;

  constructor(private readonly folder: string) {
    mkdirSync(folder, { recursive: true });
    this.scratch = mkdtempSync(join(folder, ".partial-"));
    process.once("exit", () => rmSync(this.scratch, { recursive: true, force: true }));
  }

  draft(): Draft {
    const path = join(this.scratch, String(this.drafts++));
    return { archive: `${path}.gorilla`, plain: `${path}.plain` };
  }

  /** Moves an archive into place, under a name that no other input of this run has. */
  publish(draft: Draft, name: string, unit: Unit): { file: string; bytes: number } {
    const ending = unit === "s" ? ".gorilla" : `.${unit}.gorilla`;
    let file = name + ending;
    // Some file systems ignore letter case.
    for (let n = 2; this.taken.has(file.toLowerCase()); n++) file = `${name}-${n}${ending}`;
    this.taken.add(file.toLowerCase());
    const bytes = statSync(draft.archive).size;
    renameSync(draft.archive, join(this.folder, file));
    return { file, bytes };
  }

  discard(draft: Draft): void {
    for (const path of [draft.archive, draft.plain]) rmSync(path, { force: true });
  }
}
