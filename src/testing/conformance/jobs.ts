import type { Source } from "../../core/source.js";
import { distribute } from "../../dispatch/distribute.js";
import { prefetch } from "../../operators/prefetch.js";
import { take } from "../../operators/take.js";
import { asyncMap } from "../../tasks/async-map.js";
import { findUnexpected } from "./compare.js";
import { drain } from "./drain.js";
import { withoutLeftovers } from "./leftovers.js";
import { violation } from "./rules.js";
import { firstInputs, isWholeOutput, type Subject } from "./subject.js";
import type { TimerWatch } from "./timers.js";
import { turns } from "./waiting.js";

const JOB_COUNT = 40;

/** How a worker leaves: after so many outputs, or when that call of its callback throws. */
const DEPARTURES = [
  { when: "when its callback threw", outputs: Infinity, throwingCall: 3 },
  { when: "when it ended", outputs: Infinity },
  { when: "when its consumer left", outputs: 1 },
  { when: "when its consumer left", outputs: 3 },
];

/** Checks that a worker that leaves `distribute` returns the jobs that it has not used. */
export function checkReturnsJobs<A, B>(subject: Subject<A, B>): Promise<void> {
  return withoutLeftovers(subject, async (timers) => {
    for (const { when, outputs: count, throwingCall } of DEPARTURES) {
      if (throwingCall && !subject.withCallback) continue;
      const jobs = firstInputs(subject, JOB_COUNT);
      const seen: A[] = [];
      const see = (job: A): void => {
        if (seen.push(job) === throwingCall) throw new Error("The suite threw from the callback");
      };
      const operator = subject.withCallback?.(see) ?? subject.operator();
      // `prefetch` holds output that nobody has seen, which only its lender can take back.
      const { outputs, left } = await work(subject, timers, jobs, (branch) =>
        branch.pipe(operator, prefetch(), take(count)),
      );
      const fault = findFault(subject, { jobs, seen, outputs, left });
      if (fault) throw violation("jobs", `${when}, ${fault}`);
    }
  });
}

/** Checks that the limit of a later `take` reaches the tasks before the operator. */
export function checkLimitsJobs<A, B>(subject: Subject<A, B>): Promise<void> {
  return withoutLeftovers(subject, async (timers) => {
    const jobs = firstInputs(subject, JOB_COUNT);
    const tasks = asyncMap(async (job: A) => job, { concurrency: JOB_COUNT });
    const { outputs, left } = await work(subject, timers, jobs, (branch) =>
      branch.pipe(tasks, subject.operator(), take(3)),
    );
    const started = JOB_COUNT - left.length;
    const { most } = jobsBehind(subject, jobs, outputs);
    if (started <= most) return;
    const detail = `an asyncMap before it started ${started} jobs where ${most} would do`;
    throw violation("jobs", `it does not pass on the limit of a take (maxEvents), so ${detail}`);
  });
}

/** Runs one worker, and then reads what the hub has left for the next. */
async function work<A, B>(
  subject: Subject<A, B>,
  timers: TimerWatch,
  jobs: readonly A[],
  worker: (branch: Source<A>) => Source<B>,
): Promise<{ outputs: B[]; left: A[] }> {
  const hub = distribute(jobs, { keepAlive: true });
  try {
    const first = await drain(worker(hub.branch()), subject, timers);
    if (!first.ending) throw violation("prompt", "it stalled as a worker of distribute");
    await turns(3);
    const next = await drain(hub.branch(), subject, timers);
    if (!next.ending) throw violation("jobs", "after it left, the hub still counts jobs as held");
    return { outputs: first.events, left: next.events };
  } finally {
    await hub.close();
  }
}

function findFault<A, B>(
  subject: Subject<A, B>,
  { jobs, seen, outputs, left }: { jobs: A[]; seen: A[]; outputs: B[]; left: A[] },
): string | undefined {
  // Jobs may be equal, so those that are left are matched from the end.
  const unmatched = [...left];
  const isLeft = jobs.map(() => false);
  for (let i = jobs.length - 1; i >= 0 && unmatched.length > 0; i--) {
    isLeft[i] = Object.is(jobs[i], unmatched.at(-1));
    if (isLeft[i]) unmatched.pop();
  }
  if (unmatched.length > 0) return "it gave back jobs that were changed, repeated or out of order";

  const { least, most } = jobsBehind(subject, jobs, outputs);
  const again = subject.ordered ? isLeft.slice(0, least).indexOf(true) : -1;
  if (again >= 0) return `it gave back job ${again}, whose output had been delivered`;

  const lost = jobs.filter((job, i) => !isLeft[i] && i >= most && !seen.includes(job)).length;
  if (lost === 0) return undefined;
  const hint = subject.withCallback ? "" : " (if it has a callback, set withCallback)";
  return `${lost} jobs that no callback had seen did not go back to their lender${hint}`;
}

/** How many jobs it takes to make `outputs`, without and with later ones that it would drop. */
function jobsBehind<A, B>(
  subject: Subject<A, B>,
  jobs: readonly A[],
  outputs: B[],
): { least: number; most: number } {
  const isWhole = (count: number): boolean => isWholeOutput(subject, outputs, jobs.slice(0, count));
  const isEnough = (count: number): boolean =>
    subject.accepts
      ? isWhole(count)
      : findUnexpected(outputs, subject.expected(jobs.slice(0, count)), subject.ordered) < 0;
  let least = 0;
  while (least < jobs.length && !isEnough(least)) least++;
  let most = least;
  while (most < jobs.length && isWhole(most + 1)) most++;
  // What follows an early end is not dropped, but unused.
  return { least, most: subject.endsEarly && most === jobs.length ? least : most };
}
