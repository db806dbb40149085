import type { AsyncIterableX } from "ix/asynciterable";
import { type AnyOperator, compose, type Operator } from "../core/source.js";
import { from } from "../sources/from.js";
import { toIx } from "./to-ix.js";

/** An operator for the `pipe` of an Ix async iterable. */
export type IxOperator<A, B> = (source: AsyncIterable<A>) => AsyncIterableX<B>;

/**
 * Makes one Ix operator of Headgate operators. Cancelling aborts the signal that the Ix iterables
 * before it are given.
 *
 * @example
 * ```ts
 * import { batch } from "headgate";
 * import { toOperator } from "headgate/ix";
 * import { of, toArray } from "ix/asynciterable";
 *
 * const pairs = of(1, 2, 3).pipe(toOperator(batch({ size: 2 })));
 * console.log(await toArray(pairs)); // => [ [ 1, 2 ], [ 3 ] ]
 * ```
 */
export function toOperator<T>(): IxOperator<T, T>;
export function toOperator<T, A>(op1: Operator<T, A>): IxOperator<T, A>;
export function toOperator<T, A, B>(op1: Operator<T, A>, op2: Operator<A, B>): IxOperator<T, B>;
export function toOperator<T, A, B, C>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
): IxOperator<T, C>;
export function toOperator<T, A, B, C, D>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
): IxOperator<T, D>;
export function toOperator<T, A, B, C, D, E>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
): IxOperator<T, E>;
export function toOperator<T, A, B, C, D, E, F>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
): IxOperator<T, F>;
export function toOperator<T, A, B, C, D, E, F, G>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
): IxOperator<T, G>;
export function toOperator<T, A, B, C, D, E, F, G, H>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
  op8: Operator<G, H>,
): IxOperator<T, H>;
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
): IxOperator<T, I>;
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
): IxOperator<T, unknown>;
export function toOperator(...operators: AnyOperator[]): IxOperator<unknown, unknown> {
  const operator = compose(operators);
  return (source) => toIx(operator(from(source)));
}
