// Operator parts that leave the engine for RxJS, Ix or Web Streams, and come back.
import { map as ixMap } from "ix/asynciterable/operators";
import * as rx from "rxjs";
import { classicStream } from "../support/classic-stream.js";
import { hg, hgIx, hgRx } from "./api.js";
import { batchOptions, rateOptions, taskOptions } from "./choices.js";
import { planExpansion, planOutputs, planPredicate } from "./choices.js";
import { dropIns } from "./drop-ins.js";
import { idOf, planEvents } from "./events.js";
import { filtered, lossy, unordered } from "./expectation.js";
import { inTasks, operators, piped, planInner, planExpand } from "./operators.js";
import { reducingDropIns } from "./reducing-drop-ins.js";
import { timedDropIns } from "./timed-drop-ins.js";

/** Plans up to `most` parts in a row, as one. */
export function planRow(world, parts, expected, least, most) {
  const row = [];
  for (let left = world.int(least, most); left > 0; left--) {
    const part = world.plan(parts, expected);
    row.push(part.apply);
    expected = part.expected;
  }
  return { expected, apply: (source) => row.reduce((input, apply) => apply(input), source) };
}

/** An inner Observable cannot pause, so all that the running ones emit must fit the next buffer. */
function planInnerOutputs(world, input) {
  const most = world.hasRxFanOut ? 1 : 2;
  world.hasRxFanOut = true;
  return planOutputs(world, input, () => world.int(0, most));
}

export const rxOperators = {
  ...dropIns,
  ...timedDropIns,
  ...reducingDropIns,

  stockMap(world, input) {
    const { expected, one } = planOutputs(world, input);
    return { expected, apply: rx.map(one) };
  },

  stockFilter(world, input) {
    const { accepts, acceptsId } = planPredicate(world);
    return { expected: filtered(input, acceptsId), apply: rx.filter(accepts) };
  },

  rxConcatMap(world, input) {
    const { expected, many } = planInnerOutputs(world, input);
    const inner = planInner(world);
    return { expected: lossy(expected), apply: hgRx.concatMap((event) => inner(many(event))) };
  },

  rxMergeMap(world, input) {
    // Without a limit, inners that cannot pause would rightly overflow the next buffer.
    const limits = input.events.length < 5 ? [1, 3, undefined] : [1, 3];
    const { concurrent } = world.note({ concurrent: world.pick(...limits) });
    const overlapping = concurrent === 1 ? input : unordered(input);
    // As in RxJS, an error of the source may overtake that of an inner for an earlier event.
    const { expected, many } = planInnerOutputs(world, lossy(overlapping));
    const inner = planInner(world);
    const apply = hgRx.mergeMap((event) => inner(many(event)), concurrent);
    return { expected: lossy(expected), apply };
  },

  rxAsyncMap(world, input) {
    const options = taskOptions(world);
    const { expected, one } = planOutputs(world, inTasks(input, options));
    const pace = world.planPace();
    const apply = hgRx.asyncMap((event) => pace(() => one(event)), options);
    return { expected, apply };
  },

  rxAsyncExpand: (world, input) => planExpand(world, input, hgRx),

  rxAsyncStream(world, expected) {
    const options = taskOptions(world);
    const task = (event) => rx.timer(world.int(1, 9)).pipe(rx.map(() => event));
    const unwrap = rx.map(({ value }) => value);
    const apply = piped(hgRx.asyncStream(task, options), unwrap);
    return { expected: inTasks(expected, options), apply };
  },

  rxBatch(world, expected) {
    const flatten = hgRx.toOperator(hg.flatMap((events) => events));
    return { expected, apply: piped(hgRx.batch(batchOptions(world)), flatten) };
  },

  rxRateLimit: (world, expected) => ({ expected, apply: hgRx.rateLimit(rateOptions(world)) }),

  rxToOperator(world, input) {
    const { expected, apply } = planRow(world, operators, input, 1, 2);
    return { expected, apply: hgRx.toOperator(apply) };
  },
};

const strategyOf = (world) => {
  const { highWaterMark } = world.note({ highWaterMark: world.pick(undefined, 1, 4) });
  return highWaterMark && { highWaterMark };
};

const crossings = {
  toObservable(world, input) {
    const { expected, apply } = planRow(world, rxOperators, input, 0, 3);
    return { expected, apply: (source) => hg.from(apply(hgRx.toObservable(source))) };
  },

  /** The source sees small events, and the buffer behind it large ones. */
  enlargedByStockMap(world, expected) {
    const enlarge = hgRx.fromOperator(rx.map(planEvents(world)));
    return { expected, apply: piped(hg.map(idOf), enlarge) };
  },

  rxFromOperator(world, input) {
    const { expected, apply } = planRow(world, rxOperators, input, 1, 2);
    return { expected, apply: hgRx.fromOperator(apply) };
  },

  toIx(world, input) {
    const { expected, apply } = planRow(world, operators, input, 0, 1);
    return { expected, apply: (source) => hg.from(hgIx.toIx(source).pipe(hgIx.toOperator(apply))) };
  },

  ixFromOperator(world, input) {
    const { expected, one } = planOutputs(world, input);
    const pace = world.planPace();
    return { expected, apply: hgIx.fromOperator(ixMap((event) => pace(() => one(event)))) };
  },

  asyncIterator: (_, expected) => ({
    expected,
    apply: (source) => hg.defer(() => source[Symbol.asyncIterator]()),
  }),

  toReadableStream(world, expected) {
    const strategy = strategyOf(world);
    // Deferred, as it connects at the call, and nobody would cancel a stream that is never read.
    return { expected, apply: (source) => hg.defer(() => hg.toReadableStream(source, strategy)) };
  },

  throughTransformStream(world, input) {
    const { expected, many } = planExpansion(world, input);
    const pace = world.planPace();
    const strategies = [strategyOf(world), strategyOf(world)];
    const transform = (event, controller) =>
      pace(() => many(event).forEach((output) => controller.enqueue(output)));
    const apply = hg.through(() => new TransformStream({ transform }, ...strategies));
    // A TransformStream that fails empties its own queue.
    return { expected: lossy(expected), apply };
  },

  throughClassicStream(world, input) {
    const { expected, many } = planExpansion(world, input);
    return { expected, apply: hg.through(() => classicStream(many)) };
  },

  toTransformStream(world, input) {
    const { expected, apply } = planRow(world, operators, input, 0, 2);
    // An error of the source aborts the stream, and may overtake one that is due inside it.
    const errors = [...input.errors, ...expected.errors];
    return {
      expected: lossy({ ...expected, errors }),
      apply: hg.through(() => hg.toTransformStream(apply)),
    };
  },
};

export const adapters = Object.fromEntries(
  Object.entries(crossings).map(([name, plan]) => [
    name,
    (world, expected) => {
      world.sinkAwaitsCleanUp = false;
      return plan(world, expected);
    },
  ]),
);
