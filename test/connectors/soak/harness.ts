import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished } from "vitest";

export const MESSAGES = 100_000;
const WORKERS = 3;

interface Soak {
  name: string;
  /** A script that calls `work` of work.js. It gets `settings` as JSON in `process.argv[2]`. */
  worker: URL;
  settings: unknown;
  /** They happen in turn, spread evenly over the messages. `killWorker` also starts a new one. */
  faults: ((soak: { killWorker(): Promise<void> }) => unknown)[];
  /** Whether the service has no message left to deliver or to have acknowledged. */
  isDrained(): Promise<boolean>;
  timeLimit?: number;
}

/** Counts how often each message was handled. */
class Tally {
  distinct = 0;
  repeats = 0;
  private readonly seen = new Uint8Array(MESSAGES);

  add(numbers: number[]) {
    for (const n of numbers) {
      if (this.seen[n] === 0) this.distinct++;
      else this.repeats++;
      this.seen[n] = 1;
    }
  }
}

/**
 * Has worker processes drain a queue that holds the numbers below {@link MESSAGES} while faults
 * happen. It fails if a message is lost, a worker ends by itself, or the time runs out.
 */
export async function soak({
  name,
  worker,
  settings,
  faults,
  isDrained,
  timeLimit = 120_000,
}: Soak) {
  const started = performance.now();
  const tally = new Tally();
  const spawn = () =>
    fork(worker, [JSON.stringify(settings)], { execArgv: [] }).on("message", (numbers) =>
      tally.add(numbers as number[]),
    );
  const workers = Array.from({ length: WORKERS }, spawn);
  onTestFinished(() => workers.forEach((child) => child.kill("SIGKILL")));

  let kills = 0;
  async function killWorker() {
    const index = kills++ % WORKERS;
    expect(endOf(workers[index]), "A worker ended by itself").toBeNull();
    workers[index].kill("SIGKILL");
    await once(workers[index], "exit");
    workers[index] = spawn();
  }

  async function until(isDone: () => boolean | Promise<boolean>) {
    while (!(await isDone())) {
      expect(workers.map(endOf), "A worker ended by itself").toEqual(workers.map(() => null));
      if (performance.now() - started > timeLimit) {
        throw new Error(`${name}: out of time after ${tally.distinct} of ${MESSAGES} messages`);
      }
      await sleep(20);
    }
  }

  for (const [index, fault] of faults.entries()) {
    await until(() => tally.distinct >= (MESSAGES * (index + 1)) / (faults.length + 2));
    expect(tally.distinct, "The messages ran out before the faults").toBeLessThan(MESSAGES);
    await fault({ killWorker });
  }
  await until(() => tally.distinct === MESSAGES);
  await until(isDrained);

  for (const child of workers) child.send("stop");
  await Promise.all(workers.map((child) => endOf(child) ?? once(child, "exit")));
  expect(workers.map(endOf)).toEqual(workers.map(() => 0));
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  console.log(`${name}: none of ${MESSAGES} lost, ${tally.repeats} repeats, ${seconds} s`);
}

const endOf = (child: ChildProcess) => child.signalCode ?? child.exitCode;
