// Random chains of every public part, against an array model. .github/CONTRIBUTING.md lists the settings.
import { describe, expect, test } from "vitest";
import { cases } from "../support/effort.js";
import { hg, hgRx, uncalled } from "./api.js";
import { findMismatch, sequence } from "./expectation.js";
import { scenarios } from "./scenarios.js";
import { runWatched } from "./watchdog.js";
import { createWorld } from "./world.js";

const {
  HEADGATE_SEED = 1,
  HEADGATE_CHAINS = cases(2000),
  HEADGATE_CHAIN,
  HEADGATE_SKIP,
} = process.env;
const seed = Number(HEADGATE_SEED);
const first = Number(HEADGATE_CHAIN ?? 0);
const count = HEADGATE_CHAIN ? 1 : Number(HEADGATE_CHAINS);

async function runChain(seed: number, chain: number, choices = scenarios) {
  const world = createWorld(seed, chain);
  const countMeters = () => Math.max(hg.meters().length, hgRx.meters().length);
  const before = countMeters();
  await runWatched(world, world.plan(choices));
  if (countMeters() > before) world.faults.push("leftover meter: it outlived its stream");
  return world;
}

/** Counts each kind of fault, and describes the shortest chains that have it. */
function report(failures) {
  const kinds = new Map();
  for (const failure of failures.sort((a, b) => a.description.length - b.description.length)) {
    const kind = failure.faults[0].split(":")[0];
    if (!kinds.has(kind)) kinds.set(kind, []);
    kinds.get(kind).push(failure);
  }
  const skip = HEADGATE_SKIP ? ` HEADGATE_SKIP=${HEADGATE_SKIP}` : "";
  const describeFailure = ({ chain, faults, description }) =>
    `${description}\n=> ${[...new Set(faults)].join("\n=> ")}\nReplay: HEADGATE_SEED=${seed} ` +
    `HEADGATE_CHAIN=${chain}${skip} npx vitest run --project unit test/model -t chains`;
  return [...kinds]
    .flatMap(([kind, all]) => [
      `==== ${kind}: ${all.length} of ${count} ====`,
      ...all.slice(0, 3).map(describeFailure),
    ])
    .join("\n\n");
}

test("random chains match the array model", { timeout: 60_000 + count * 50 }, async () => {
  const failures = [];
  for (let chain = first; chain < first + count; chain++) {
    const { faults, describe } = await runChain(seed, chain);
    if (faults.length > 0) failures.push({ chain, faults, description: describe() });
  }
  if (failures.length > 0) expect.fail(`\n${report(failures)}`);
});

test("every public function is in some part", async () => {
  // It reports on streams, and takes no place in one.
  uncalled.delete("headgate: onWarning");
  uncalled.delete("headgate/rxjs: onWarning");
  // Its timers outlive a stream on purpose, which the model would call a leak.
  uncalled.delete("headgate: createRateLimiter");
  for (let chain = 0; chain < 3000 && uncalled.size > 0; chain++) {
    // Planning is cheap, so past the first chains only those that name a missing function are run.
    const world = createWorld(1, chain);
    // Drop-ins are many, and rare in any other scenario.
    const choices = chain % 2 === 0 ? scenarios : { rxChain: scenarios.rxChain };
    world.plan(choices);
    const words = new Set(world.describe().split(/\W+/));
    const isNew = [...uncalled].some((name) => words.has(name.split(": ")[1]));
    if (chain < 100 || isNew) await runChain(1, chain, choices);
  }
  expect([...uncalled]).toEqual([]);
});

describe("the model notices", () => {
  test.each([
    ["hang", () => hg.run(hg.channel())],
    ["hang", () => hg.run(hg.poll(() => [], { interval: 1 }))],
    ["unhandled rejection", async () => void Promise.reject(new Error("unheard"))],
    ["leftover timer", async () => void setTimeout(() => {}, 5)],
    [
      "wrong context",
      async (world) =>
        world.runAs(
          "sender",
          world.checked(() => {}),
        ),
    ],
    ["missed clean-up", async (world) => void world.acquire("file")],
    ["doubled clean-up", async (world) => [world.acquire("file")].map((end) => [end(), end()])],
  ])("this fault: %s", async (kind, run) => {
    const world = createWorld(1, 0);
    await runWatched(world, () => run(world));
    expect(world.faults).toEqual([expect.stringContaining(`${kind}:`)]);
  });

  test.each([
    ["lost", [1, 3]],
    ["lost", [1, 2]],
    ["repeated", [1, 2, 2, 3]],
    ["reordered", [2, 1, 3]],
    ["stray", [1, 2, 3, 4]],
  ])("a %s event in %j", (kind, seen) => {
    expect(findMismatch(sequence([1, 2, 3]), seen, { status: "completed" })).toMatch(
      `${kind} event`,
    );
  });
});
