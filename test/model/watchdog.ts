import { eventsHandled } from "./events.js";

const { setImmediate } = globalThis;
const turn = () => new Promise((resolve) => setImmediate(resolve));

/** The engine gives way to the real event loop after some real work, so stillness must last. */
const STILL_TURNS = 12;

/** A timer further off than this is a timeout of some kind, and waits for real stillness. */
const NEAR_MS = 100;

/** Timers that keep firing while no event moves are a hang too. */
const MAX_IDLE_TIMERS = 20_000;

/** Moves fake time on until `isDone()`. It returns false if nothing more can happen before that. */
async function advanceUntil(clock, isDone: () => boolean) {
  let handled = eventsHandled();
  let stillTurns = 0;
  let idleTimers = 0;
  for (;;) {
    await turn();
    if (isDone()) return true;
    if (handled !== eventsHandled()) [handled, stillTurns, idleTimers] = [eventsHandled(), 0, 0];
    const wait = clock.untilNext();
    if (wait <= NEAR_MS || ++stillTurns > STILL_TURNS) {
      if (wait === undefined || ++idleTimers > MAX_IDLE_TIMERS) return false;
      stillTurns = 0;
      clock.fireNext();
    }
  }
}

async function watch(world, run) {
  const { clock, held } = world;
  let isSettled = false;
  world
    .runAs("starter", run)
    .catch((error) => world.fault(`throw: ${error?.stack ?? error}`))
    .then(() => (isSettled = true));
  if (!(await advanceUntil(clock, () => isSettled)))
    return world.fault("hang: a sink never settled");

  // Reads and tasks that ignore cancellation may run on. Nothing else has a reason to.
  for (let stillTurns = 0, sleeps = 0; stillTurns <= STILL_TURNS; await turn()) {
    if (sleeps > MAX_IDLE_TIMERS) return world.fault("missed clean-up: a source is still read");
    if (clock.wakeNext()) [stillTurns, sleeps] = [0, sleeps + 1];
    else if (held.size === 0 && clock.running().length === 0) return;
    else stillTurns++;
  }
  const timers = clock.running();
  if (timers.length > 0) world.fault(`leftover timer: ${timers.join(", ")} ms`);
  if (held.size > 0) world.fault(`missed clean-up: ${[...held].map(({ name }) => name)}`);
}

/** Runs a chain on fake time, and adds to its faults whatever it leaves undone or behind. */
export async function runWatched(world, run) {
  const onRejection = (reason) =>
    world.fault(`unhandled rejection: ${reason?.stack ?? reason?.message ?? reason}`);
  const onException = (error) =>
    world.fault(`uncaught error: ${error?.stack ?? error?.message ?? error}`);
  process.on("unhandledRejection", onRejection).on("uncaughtException", onException);
  const restoreTime = world.clock.install();
  try {
    await watch(world, run);
  } catch (error) {
    onException(error);
  } finally {
    restoreTime();
    world.stopTracking();
    process.off("unhandledRejection", onRejection).off("uncaughtException", onException);
  }
}
