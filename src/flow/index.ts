/**
 * Concurrent chains of steps, after Elixir's Flow.
 *
 * @module headgate/flow
 */

export { Flow, type FlowOptions } from "./flow.js";
