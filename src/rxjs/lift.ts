import type { OperatorFunction } from "rxjs";
import { BUFFER_OPTIONS, type BufferOptions, OverflowRule } from "../core/buffers/overflow.js";
import { Place } from "../core/diagnostics/place.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { engineOperatorInRxjs } from "../core/helpers/errors.js";
import { checkFunction, checkOptions } from "../core/helpers/options.js";
import { has } from "../core/helpers/shapes.js";
import { PLAN } from "../core/protocol/plan-key.js";
import { type CreateRelay, relay } from "../core/protocol/relay.js";
import { type AnyOperator, compose, type Operator, sourceOf } from "../core/source.js";
import { fromAs } from "../sources/from.js";
import { toConnect } from "../sources/to-connect.js";
import { throughEngine } from "./through-engine.js";
import { toObservable } from "./to-observable.js";

/** The option of an operator that may be fed faster than it can pause its source. */
export interface BufferedOptions<T> {
  /** Where events wait when their source cannot pause. */
  buffer?: BufferOptions<T>;
}

/**
 * Makes one RxJS operator of Headgate operators. It pauses a source further up that can pause, and
 * buffers any other. Types are inferred through the first nine.
 *
 * @example
 * ```ts
 * import { of } from "rxjs";
 * import { lines, map } from "headgate";
 * import { toOperator } from "headgate/rxjs";
 *
 * of("one\ntw", "o\n")
 *   .pipe(toOperator(lines(), map((line) => line.toUpperCase())))
 *   .subscribe(console.log);
 * // => ONE
 * // => TWO
 * ```
 */
export function toOperator<T>(): OperatorFunction<T, T>;
export function toOperator<T, A>(op1: Operator<T, A>): OperatorFunction<T, A>;
export function toOperator<T, A, B>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
): OperatorFunction<T, B>;
export function toOperator<T, A, B, C>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
): OperatorFunction<T, C>;
export function toOperator<T, A, B, C, D>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
): OperatorFunction<T, D>;
export function toOperator<T, A, B, C, D, E>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
): OperatorFunction<T, E>;
export function toOperator<T, A, B, C, D, E, F>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
): OperatorFunction<T, F>;
export function toOperator<T, A, B, C, D, E, F, G>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
): OperatorFunction<T, G>;
export function toOperator<T, A, B, C, D, E, F, G, H>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
  op8: Operator<G, H>,
): OperatorFunction<T, H>;
export function toOperator<T, A, B, C, D, E, F, G, H, I>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
  op8: Operator<G, H>,
  op9: Operator<H, I>,
): OperatorFunction<T, I>;
export function toOperator<T, A, B, C, D, E, F, G, H, I>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
  op8: Operator<G, H>,
  op9: Operator<H, I>,
  ...rest: AnyOperator[]
): OperatorFunction<T, unknown>;
export function toOperator(...operators: AnyOperator[]): OperatorFunction<unknown, unknown> {
  const operator = compose(operators);
  const place = new Place("toOperator");
  const overflow = new OverflowRule<unknown>(undefined, { place });
  return (source) =>
    throughEngine(source, place, overflow, (input) => toConnect(operator(sourceOf(input))));
}

/**
 * Makes a Headgate operator of an RxJS one. Demand crosses it as it crosses any stock operator, and
 * what it emits beyond demand waits in `buffer`.
 *
 * @example
 * ```ts
 * import { pairwise } from "rxjs";
 * import { from, toArray } from "headgate";
 * import { fromOperator } from "headgate/rxjs";
 *
 * const steps = from([1, 2, 3]).pipe(fromOperator(pairwise()));
 * console.log(await toArray(steps)); // => [ [ 1, 2 ], [ 2, 3 ] ]
 * ```
 */
export function fromOperator<A, B>(
  operator: OperatorFunction<A, B>,
  options: BufferedOptions<NoInfer<B>> = {},
): Operator<A, B> {
  warnOfUnknownOptions("fromOperator", options, { buffer: BUFFER_OPTIONS });
  checkFunction("operator", operator);
  const { buffer } = checkOptions(options);
  // A bad buffer throws here, not later in `pipe`.
  new OverflowRule(buffer);
  return (source) => {
    if (has(source, "lift") && !has(source, PLAN)) throw engineOperatorInRxjs();
    return fromAs<B>("fromOperator", operator(toObservable(source)), { buffer });
  };
}

export function lift<A, B>(
  create: CreateRelay<A, B>,
  { buffer }: BufferedOptions<A>,
  name: string,
): OperatorFunction<A, B> {
  const place = new Place(name);
  const overflow = new OverflowRule(buffer, { place });
  return (source) => throughEngine(source, place, overflow, (input) => relay(input, create));
}
