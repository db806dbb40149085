/**
 * Acknowledged pipelines of producers, processors and batchers, after Elixir's Broadway.
 *
 * @module headgate/pipeline
 */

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
