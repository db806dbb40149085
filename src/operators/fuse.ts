import type { Input } from "../core/input.js";
import type { Connect } from "../core/protocol/outlet.js";
import { type Fused, Plan } from "../core/protocol/plan.js";
import { relay } from "../core/protocol/relay.js";
import { Transformer } from "../core/protocol/transformer.js";
import { Source } from "../core/source.js";
import { ArrayReader } from "../sources/array.js";
import { operandPlan } from "../sources/to-connect.js";
import { Transforming } from "./transforming.js";

/** Applies a `map`, in the same loop as an array or a `map` before it. */
export function fuseMap<A, B>(input: Input<A>, project: (event: A, index: number) => B): Source<B> {
  const { source, array, project: first } = openLoop(input);
  const both = first && ((event: unknown, i: number): B => project(first(event, i), i));
  const last = both ?? (project as (event: unknown, index: number) => B);
  return fusedSource({ source, array, project: last, predicate: undefined });
}

/** Applies a `filter`, in the same loop as an array or a `map` before it. */
export function fuseFilter<T>(
  input: Input<T>,
  predicate: (event: T, index: number) => unknown,
): Source<T> {
  const { source, array, project } = openLoop(input);
  return fusedSource({ source, array, project, predicate });
}

/** The loop that `input` ends with, or a new one. A filter closes a loop, as it changes the index. */
function openLoop<T>(input: Input<T>): Fused<unknown, T> {
  const { connect, fused } = operandPlan(input);
  if (fused && !fused.predicate) return fused;
  const source = connect as Connect<unknown>;
  return { source, array: undefined, project: undefined, predicate: undefined };
}

function fusedSource<B>(fused: Fused<unknown, B>): Source<B> {
  const { source, array } = fused;
  const connect: Connect<B> = array
    ? (outlet) => new ArrayReader(outlet, array, new Transformer(fused))
    : relay(source, (outlet, upstream) => new Transforming(outlet, upstream, fused));
  return new Source(new Plan(connect, fused));
}
