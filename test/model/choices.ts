// Random choices that several kinds of part share.
import { idOf, KiB, MiB, planEvents } from "./events.js";
import { expanded, failedAt } from "./expectation.js";

/** Picks from a table by name, and notes the choice. */
export const choose = (world, table) =>
  table[world.note({ by: world.pick(...Object.keys(table)) }).by];

export function byteLimit(world) {
  const maxBytes = world.pick(undefined, undefined, undefined, 1, 100 * KiB, 3 * MiB, Infinity);
  const hasSizeOf = world.chance(0.15) && world.allows("sizeOf");
  return {
    maxBytes,
    sizeOf: hasSizeOf
      ? world.pick(
          () => 0,
          () => 700 * KiB,
        )
      : undefined,
  };
}

export function demandOptions(world) {
  if (world.chance(0.35)) return {};
  const maxDemand = world.pick(undefined, 1, 2, 3, 8, 50);
  const minDemand = maxDemand && world.chance(0.5) ? world.int(0, maxDemand - 1) : undefined;
  return world.note({ maxDemand, minDemand, ...byteLimit(world) });
}

export function taskOptions(world) {
  if (world.chance(0.35)) return {};
  const concurrency = world.pick(undefined, 1, 2, 5, 16);
  const ordered = world.pick(undefined, true, false);
  const hasWindow = concurrency && ordered !== false && world.chance(0.3);
  return world.note({
    concurrency,
    ordered,
    window: hasWindow ? concurrency + world.int(0, 4) : undefined,
    timeout: world.pick(undefined, undefined, 5000),
    ...byteLimit(world),
  });
}

export function batchOptions(world) {
  const isWeighed = world.chance(0.3);
  return world.note({
    size: world.pick(1, 2, 5, 100),
    timeout: world.pick(undefined, 2, 25),
    weight: isWeighed ? world.checked((event) => idOf(event) % 5) : undefined,
    maxWeight: isWeighed ? 6 : undefined,
  });
}

export const rateOptions = (world) =>
  world.note({ limit: world.pick(1, 3, 100), interval: world.pick(1, 20) });

/** Perhaps chooses an event to fail on. `check(event)` throws for it, and returns any other. */
export function planFailure(world, expected) {
  if (expected.events.length === 0 || !world.chance(world.failureRate)) {
    return { expected, check: world.checked((event) => event) };
  }
  const index = world.int(0, expected.events.length - 1);
  const { id } = expected.events[index];
  const error = world.newError();
  world.note({ failsOnId: id, with: error.message });
  return {
    expected: failedAt(expected, index, error),
    check: world.checked((event) => {
      if (idOf(event) === id) throw error;
      return event;
    }),
  };
}

/** Plans a callback that turns each event into `count()` new ones, or fails. */
export function planOutputs(world, input, count = () => 1) {
  const make = planEvents(world);
  const outputs = new Map(input.events.map(({ id }) => [id, world.newIds(count())]));
  const { expected, check } = planFailure(world, input);
  const many = (event) => outputs.get(idOf(check(event))).map(make);
  return { expected: expanded(expected, outputs), many, one: (event) => many(event)[0] };
}

/** As `planOutputs`, with up to three outputs for each event while the stream is short. */
export const planExpansion = (world, input) =>
  planOutputs(world, input, () => world.int(0, input.events.length < 100 ? 3 : 1));

export function planPredicate(world) {
  const { dropEvery } = world.note({ dropEvery: world.pick(1, 2, 2, 3, 3, 10, 10) });
  const acceptsId = (id) => id % dropEvery !== 0;
  return { acceptsId, accepts: world.checked((event) => acceptsId(idOf(event))) };
}
