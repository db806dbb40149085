import { parse } from "node:path";
import type { TimeUnit } from "../../gorilla/types.js";
import { from, tap } from "../../index.js";
import type { InputFile } from "../input.js";
import { Dialect, type GivenConventions } from "../parse/dialect.js";
import { Pass } from "../parse/pass.js";
import type { Selection } from "../parse/profile.js";
import type { Progress } from "../progress.js";
import { Analysis } from "./analysis.js";
import { Digests } from "./digests.js";
import { describeLookalikes } from "./lookalikes.js";
import type { OutputFolder, Published } from "./output.js";
import { store, verify } from "./storage.js";

export interface PackJob {
  selection: Selection;
  conventions: GivenConventions;
  output: OutputFolder;
  progress: Progress;
}

export interface Packed extends Published {
  unit: TimeUnit;
  points: number;
  earliest: bigint;
  latest: bigint;
  /** The zone and the unit in which the times were read. */
  reading: string;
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
    const warnings = [...pass.warnings(), ...describeLookalikes(analysis.seriesNames())];
    const { earliest = 0n, latest = 0n } = pass.span;
    return { analysis, digests, warnings, earliest, latest, reading: pass.describeTimes() };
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

/** An ending with a digit, as in meter.2024-01, tells inputs apart rather than naming a format. */
function stemOf(fileName: string): string {
  const { name, base, ext } = parse(fileName.replace(/(?<=.)\.gz$/i, ""));
  return (/\d/.test(ext) ? base : name).replace(/[\p{Cc}<>:"\\|?*]/gu, "_");
}
