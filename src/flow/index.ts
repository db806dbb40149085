/**
 * Concurrent chains of steps with partitions, reducers, windows and joins, after Elixir's Flow.
 *
 * @module headgate/flow
 */

export type { DepartitionOptions } from "./departition.js";
export { type ElementOf, Flow, type ReducedFlow } from "./flow.js";
export type { Joined, JoinOptions, JoinType } from "./join.js";
export type { FlowOptions } from "./layer.js";
export type { FlowResult } from "./flow-run.js";
export type {
  FixedWindow,
  FlowWindow,
  TriggerInfo,
  TriggerOptions,
  WindowOptions,
} from "./window.js";
export type { Emission } from "./open-windows.js";
