import { idOf } from "./events.js";
import { findMismatch, type Outcome, unordered } from "./expectation.js";

/**
 * Plans a sink from `parts`, and whether and when it leaves early. `start(source)` runs it, and
 * resolves to the ids that it saw and its outcome.
 */
export function planConsumer(world, parts, expected, exitChance: number) {
  const withExit = (plan) => () => {
    const sink = plan(world, expected);
    if (!sink) return;
    let exit = world.chance(exitChance) ? world.pick(...sink.exits) : undefined;
    if (world.cleanUpsStick) {
      if (!sink.exits.includes("abortLater") || sink.waitsForCleanUp) return;
      exit = "abortLater";
    }
    const at = exit === "abortLater" ? world.pick(0, 1, 4, 15, 60, 200) : undefined;
    const after = exit && at === undefined ? world.int(1, expected.events.length || 1) : undefined;
    world.note({ exit, atMs: at, afterEvents: after });
    return { ...sink, exit, at, after, checkContext: world.checked(() => {}) };
  };
  const choices = world.isCrowded && world.chance(0.7) ? { slowConsume: parts.slowConsume } : parts;
  const sink = world.plan(
    Object.fromEntries(Object.entries(choices).map(([name, plan]) => [name, withExit(plan)])),
  );
  return { start: (source) => start(world, sink, source), keepsOrder: sink.keepsOrder ?? true };
}

async function start(world, { drain, exit, at, after, checkContext }, source) {
  const controller = exit?.startsWith("abort") ? new AbortController() : undefined;
  const ownReason = { message: `the consumer's ${exit}` };
  const seen: number[] = [];
  let hasLeft = false;

  const see = (events) => {
    checkContext();
    // A worker may get batches.
    for (const event of events.flat()) seen.push(idOf(event));
    if (hasLeft || !(seen.length >= after)) return false;
    hasLeft = true;
    if (exit === "throw") throw ownReason;
    controller?.abort(ownReason);
    return exit === "cancel";
  };
  if (exit === "abortLater")
    world.runAs("outsider", () => world.sleep(at).then(() => controller.abort(ownReason)));

  let outcome: Outcome;
  try {
    await drain(source, { see, signal: controller?.signal });
    outcome = { status: hasLeft ? "left" : "completed" };
    if (hasLeft && exit !== "cancel")
      world.fault(`lost error: the sink resolved after its ${exit}`);
  } catch (reason) {
    outcome = { status: reason === ownReason ? "left" : "failed", reason };
  }
  return { seen, outcome };
}

export function judge(world, expected, { seen, outcome }, keepsOrder = true, who = "") {
  const mismatch = findMismatch(keepsOrder ? expected : unordered(expected), seen, outcome);
  if (mismatch) world.fault(who ? `${mismatch} (${who})` : mismatch);
}
