// What every example of a connector must survive.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { eventually } from "./servers.js";
import { startWebhook } from "./workers.js";

const TOTAL = 1000;
/** A pipeline's default. */
const PROCESSORS = 8;

export interface ExampleQueue {
  example: string;
  env(): Record<string, string>;
  /** Leaves the queue with only the messages `{ n }`, for each number below `count`. */
  fill(count: number): Promise<void>;
  /** How many messages wait to be delivered. */
  waiting(): Promise<number>;
  /** How many messages are not yet acknowledged, once no worker runs. */
  left(): Promise<number>;
  deadLetters(): Promise<number[]>;
  server(): { crash(): Promise<void>; start(): Promise<void> };
  /** The most messages that a worker may hold. */
  readAhead: number;
}

export function testFaults(queue: ExampleQueue) {
  /** A worker that has handled some messages, and has every processor stuck in another. */
  async function busyWorker() {
    await queue.fill(TOTAL);
    const webhook = await startWebhook(queue.example, queue.env());
    webhook.holdAfter = 300;
    const worker = webhook.startWorker();
    await eventually(() => expect(webhook.held, worker.errors).toHaveLength(PROCESSORS));
    return { webhook, worker };
  }

  /** Waits for every message, stops the worker, and returns the number of repeats. */
  async function finish(fault: string, webhook, worker) {
    await eventually(() => expect(webhook.done.size, worker.errors).toBe(TOTAL));
    expect(await worker.end("SIGTERM"), worker.errors).toBe(0);
    // A message whose acknowledgement was lost may be still to come again.
    if ((await queue.left()) > 0) await drainRepeats(webhook);
    const repeats = webhook.calls.length - TOTAL;
    console.log(`${queue.example}, ${fault}: none of ${TOTAL} lost, ${repeats} repeats`);
    return repeats;
  }

  async function drainRepeats(webhook) {
    const before = webhook.calls.length;
    const left = await queue.left();
    const worker = webhook.startWorker();
    await eventually(() => expect(webhook.calls.length).toBeGreaterThanOrEqual(before + left));
    expect(await worker.end("SIGTERM"), worker.errors).toBe(0);
    await eventually(async () => expect(await queue.left()).toBe(0));
  }

  test("the example has under 80 lines", () => {
    expect(readFileSync(queue.example, "utf8").trimEnd().split("\n").length).toBeLessThan(80);
  });

  test("a stuck worker reads only so far ahead, and another gets what it held once it is killed", async () => {
    const { webhook, worker } = await busyWorker();
    await sleep(500);
    expect(TOTAL - 300 - (await queue.waiting())).toBeLessThanOrEqual(queue.readAhead);
    expect(await worker.end("SIGKILL")).toBe("SIGKILL");
    webhook.held.length = 0;
    webhook.resume();
    const repeats = await finish("killed worker", webhook, webhook.startWorker());
    expect(repeats).toBeGreaterThanOrEqual(PROCESSORS);
  });

  test.each(["during", "after"])(
    "a worker outlives a crash of the server, with handlers that end %s the outage",
    async (when) => {
      const { webhook, worker } = await busyWorker();
      await queue.server().crash();
      if (when === "during") webhook.resume();
      await eventually(() => expect(worker.errors).toContain("ECONNREFUSED"));
      await queue.server().start();
      if (when === "after") {
        // A stuck worker fetches nothing, so the others go on until it must have reconnected. Only
        // then can the straggler's old acknowledgement meet the new connection.
        const straggler = webhook.held.pop()!;
        webhook.resume();
        await eventually(() =>
          expect(webhook.done.size, worker.errors).toBeGreaterThan(300 + 2 * queue.readAhead),
        );
        straggler();
      }
      await finish(`crash of the server, handlers end ${when} it`, webhook, worker);
      expect(worker.errors).not.toContain("unknown delivery tag");
    },
  );

  test("SIGTERM finishes the work in hand, and nothing is repeated", async () => {
    const { webhook, worker } = await busyWorker();
    const ended = worker.end("SIGTERM");
    await sleep(500);
    webhook.resume();
    expect([await ended, worker.errors]).toEqual([0, ""]);
    expect(webhook.done.size).toBeLessThan(TOTAL);
    await eventually(async () => expect(await queue.left()).toBe(TOTAL - webhook.done.size));
    expect(await finish("clean stop", webhook, webhook.startWorker())).toBe(0);
  });

  test("SIGTERM ends a worker whose server is down", async () => {
    await queue.fill(1);
    const webhook = await startWebhook(queue.example, queue.env());
    const worker = webhook.startWorker();
    await eventually(() => expect(webhook.done.size).toBe(1));
    await sleep(500);
    await queue.server().crash();
    await eventually(() => expect(worker.errors).toContain("ECONNREFUSED"));
    const end = await worker.end("SIGTERM");
    await queue.server().start();
    expect(end, worker.errors).toBe(0);
  });

  test("a failed message is tried again, and a poisonous one is set aside", async () => {
    await queue.fill(10);
    const webhook = await startWebhook(queue.example, queue.env());
    const callsOf = (n: number) => webhook.calls.filter((other) => other === n).length;
    webhook.statusOf = (n) => (n === 3 || (n === 7 && callsOf(7) === 1) ? 500 : 200);
    const worker = webhook.startWorker({ LEASE_TIME: "500" });
    await eventually(async () => expect(await queue.deadLetters()).toContain(3));
    expect(await worker.end("SIGTERM")).toBe(0);
    expect([webhook.done.size, callsOf(3)]).toEqual([9, 5]);
    expect(worker.errors).toContain("The webhook answered 500");
    await eventually(async () => expect(await queue.left()).toBe(0));
  });
}
