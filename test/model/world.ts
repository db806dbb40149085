import { createClock } from "./clock.js";
import { createContexts } from "./contexts.js";
import { ID_LIMIT } from "./events.js";
import { createRandom } from "./random.js";

const skipped = new Set(process.env.HEADGATE_SKIP?.split(","));

const show = (value) =>
  JSON.stringify(value, (_, part) => {
    if (typeof part === "function") return "fn";
    return part === Infinity ? "Infinity" : part;
  }).replaceAll('"', "");

/** What the parts of one chain share: chance, time, its description and what went wrong. */
export function createWorld(seed: number, chain: number) {
  const random = createRandom(seed, chain);
  const contexts = createContexts((text) => world.fault(text));
  // Chains with several consumers always do, since they have the most to get wrong.
  if (chain % 5 === 0) contexts.trackContexts();
  const clock = createClock(contexts.bindContext);
  const lines: string[] = [];
  const openLines: number[] = [];
  let nextId = 0;
  let failures = 0;

  const world = {
    ...random,
    ...contexts,
    clock,
    sleep: clock.sleep,
    faults: [] as string[],
    /** What has been opened and not yet cleaned up. */
    held: new Set<{ name: string; isAwaited: boolean }>(),
    /** Most chains have no failure, so that their events are checked to the last. */
    failureRate: random.pick(0, 0, 0.1, 0.3),
    /** A crowded chain has large events and a slow sink, so that byte limits keep pausing it. */
    isCrowded: random.chance(0.2),
    /** Cleared by a part that cannot tell a sink when the clean-up before it is over. */
    sinkAwaitsCleanUp: true,
    /** Set once an RxJS inner may give several events for one. */
    hasRxFanOut: false,
    /** Set for a chain whose clean-ups never answer. */
    cleanUpsStick: false,

    /** Whether a part or feature is in use. `HEADGATE_SKIP` lists those that are not. */
    allows: (name: string) => !skipped.has(name),
    describe: () => lines.join("\n"),
    fault: (text: string) => void world.faults.push(text),

    /** How many parts the one being planned is nested in. */
    depth: () => openLines.length,

    /** Plans a random part from a table. A part returns nothing if it does not fit here. */
    plan(parts, ...args) {
      const names = Object.keys(parts).filter(world.allows);
      for (let attempts = 0; ; attempts++) {
        if (attempts > 1000) throw new Error(`No part fits here, out of: ${names}`);
        const name = random.pick(...names);
        const line = lines.push("  ".repeat(openLines.length) + name) - 1;
        openLines.push(line);
        const planned = parts[name](world, ...args);
        openLines.pop();
        if (planned) return planned;
        lines.length = line;
      }
    },

    /** The name of the part being planned. */
    part: () => lines[openLines.at(-1)]?.trim().split(" ")[0],

    /** Adds choices to the description of the part being planned. Unset ones are removed. */
    note(choices) {
      for (const key in choices) if (choices[key] === undefined) delete choices[key];
      if (Object.keys(choices).length > 0) lines[openLines.at(-1)] += ` ${show(choices)}`;
      return choices;
    },

    newIds(count: number) {
      if (nextId + count > ID_LIMIT) throw new Error("The model has run out of ids");
      return Array.from({ length: count }, () => nextId++);
    },

    newError() {
      // Not an Error, whose stack would cost more than the rest of a short chain.
      return { message: `planned failure ${++failures}` };
    },

    /** Wraps a callback of the part being planned, to check that it runs as its stream's starter. */
    checked: (callback) => contexts.checked(callback, world.part()),

    /** Chooses how slow a callback is. The result runs `work` at that pace, and is `checked`. */
    planPace(label?, pace?) {
      const unchecked = world.planOutsidePace(label, pace);
      return Object.assign(
        world.checked((work) => unchecked(work)),
        { unchecked },
      );
    },

    /** As `planPace`, for code that is no callback of the stream, such as a sender. */
    planOutsidePace(
      label = "pace",
      pace = random.pick("sync", "microtask", "fast", "slow", "erratic"),
    ) {
      world.note({ [label]: pace });
      return (work = () => undefined) => {
        const now = pace === "erratic" ? random.pick("sync", "microtask", "fast", "slow") : pace;
        if (now === "sync") return work();
        if (now === "microtask") return Promise.resolve().then(work);
        return clock.sleep(now === "fast" ? random.int(1, 3) : random.int(10, 40)).then(work);
      };
    },

    /** Returns the clean-up, which must be called once. `isAwaited`: before the sink settles. */
    acquire(name: string, isAwaited = false) {
      const claim = { name, isAwaited };
      world.held.add(claim);
      return () => {
        if (!world.held.delete(claim)) world.fault(`doubled clean-up: ${name}`);
      };
    },

    /** Runs a clean-up at a pace, or never answers if this chain's clean-ups stick. */
    cleanUp(release, pace) {
      if (!world.cleanUpsStick) return pace.unchecked(release);
      release();
      return new Promise(() => {});
    },
  };
  return world;
}
