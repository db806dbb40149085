import { parse } from "node:path";
import { from, tap } from "../../index.js";
import type { InputFile } from "../input.js";
import type { Selection } from "../parse/columns.js";
import { type Conventions, Dialect, type Unit } from "../parse/dialect.js";
import { Pass } from "../parse/pass.js";
import type { Progress } from "../progress.js";
import { Analysis } from "./analysis.js";
import { Digests } from "./digests.js";
import { describeLookalikes } from "./lookalikes.js";
import type { OutputFolder } from "./output.js";
import { store, verify } from "./storage.js";

export interface PackJob {
  selection: Selection;
  conventions: Conventions;
  output: OutputFolder;
  progress: Progress;
}

export interface Packed {
  file: string;
  unit: Unit;
  points: number;
  bytes: number;
  analysis: Analysis;
  warnings: string[];
}

/** Archives one input. Its file appears only once it has been verified. */
export async function packInput(input: InputFile, job: PackJob): Promise<Packed> {
  const { selection, output, progress } = job;
  const name = stemOf(input.fileName);
  const dialect = new Dialect(job.conventions);
  const draft = output.draft();

  async function read(pass: Pass) {
    progress.begin(`Reading ${name}`);
    const [analysis, digests] = [new Analysis(), new Digests()];
    const pages = from(pass.read(input.bytes(), selection)).pipe(
      tap((page) => {
        for (const reading of page) {
          analysis.add(reading);
          digests.add(reading);
        }
        progress.add(page.length);
      }),
    );
    await store(pages, draft, () => dialect.unit);
    const warnings = [...pass.omissions.describe(), ...describeLookalikes(analysis.seriesNames())];
    return { analysis, digests, warnings };
  }

  try {
    const { digests, ...findings } = await Pass.repeat(dialect, read);
    progress.begin(`Verifying ${name}`);
    await verify(draft, digests, (count) => progress.add(count));
    const { unit } = dialect;
    return { ...findings, ...output.publish(draft, name, unit), unit, points: digests.points };
  } finally {
    output.discard(draft);
  }
}

function stemOf(fileName: string): string {
  return parse(fileName.replace(/(?<=.)\.gz$/i, "")).name.replace(/[\p{Cc}<>:"\\|?*]/gu, "_");
}
