import { broadcast, toObservable } from "headgate/rxjs";
import { count, filter, lastValueFrom, map, reduce, scan, tap } from "rxjs";
import { assess, NO_READING, NO_STATISTICS, type Statistics, summarize } from "./analysis.js";
import type { Download } from "./inputs.js";
import type { Output } from "./output.js";
import { type Conventions, Dialect, type Unit } from "./parse/dialect.js";
import { Pass } from "./parse/pass.js";
import type { Progress } from "./progress.js";
import { type Draft, store, verify } from "./storage.js";

export interface Job {
  conventions: Conventions;
  output: Output;
  progress: Progress;
}

interface Findings {
  statistics: Statistics;
  alerts: number;
}

export interface Archived extends Findings {
  file: string;
  unit: Unit;
  points: number;
  bytes: number;
}

/** One download feeds three branches. The slowest sets the pace, all the way back to the server. */
async function flow(url: string, pass: Pass, draft: Draft, progress: Progress): Promise<Findings> {
  const readings = toObservable(pass.rows(await fetch(url))).pipe(
    map((row) => pass.toPoint(row)),
    filter((point) => point !== undefined),
    tap(() => progress.add(1)),
    scan(assess, NO_READING),
  );

  const hub = broadcast(readings);
  const all = hub.branch({ name: "statistics" });
  const unusual = hub.branch({ name: "alerts", selector: (reading) => reading.unusual });
  const kept = hub.branch({ name: "storage" });

  const [statistics, alerts] = await together([
    lastValueFrom(all.pipe(reduce(summarize, NO_STATISTICS))),
    lastValueFrom(unusual.pipe(count())),
    store(kept.pipe(map((reading) => reading.point)), draft),
  ]);
  return { statistics, alerts };
}

/** Archives one input. Its file appears only once it has been verified. */
export async function archive({ url, name }: Download, job: Job): Promise<Archived> {
  const { output, progress } = job;
  const dialect = new Dialect(job.conventions);
  const draft = output.draft();
  try {
    const findings = await Pass.repeat(dialect, (pass) => {
      output.discard(draft); // What an earlier pass wrote.
      progress.begin(`Reading ${name}`);
      return flow(url, pass, draft, progress);
    });
    progress.begin(`Verifying ${name}`);
    const points = await verify(draft, (count) => progress.add(count));
    const { unit } = dialect;
    return { ...findings, ...output.publish(draft, name, unit), unit, points };
  } finally {
    output.discard(draft);
  }
}

/** Like `Promise.all`, but fails only once every branch has stopped and closed its files. */
async function together<T extends readonly unknown[] | []>(branches: T) {
  await Promise.allSettled(branches);
  return Promise.all(branches);
}
