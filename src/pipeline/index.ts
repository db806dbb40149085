/**
 * Acknowledged pipelines of producers, processors and batchers, after Elixir's Broadway.
 *
 * @module headgate/pipeline
 */

export type { Broker, Outcome, SettleContext } from "./leases/broker.js";
export { leasedSource } from "./leases/leased-source.js";
export type { LeasedSourceOptions } from "./leases/options.js";
export {
  type Acknowledger,
  createMessage,
  type Message,
  type MessageOptions,
  type Metadata,
} from "./message.js";
export type {
  BatcherOptions,
  BatchInfo,
  HandlerContext,
  HandlerRetryOptions,
  PipelineOptions,
  ProcessorOptions,
  Producers,
} from "./options.js";
export { type Pipeline, type PipelineStats, startPipeline } from "./pipeline.js";
export type { PipelineEvents } from "./telemetry.js";
