/**
 * Meters, hubs and pipelines as OpenTelemetry metrics and spans. It needs `@opentelemetry/api`.
 *
 * @module headgate/otel
 */

export { type HubInstrumentationOptions, instrumentHub } from "./hub.js";
export { instrumentMeters } from "./meters.js";
export { instrumentPipeline, type PipelineInstrumentationOptions } from "./pipeline.js";
export type { InstrumentationOptions } from "./options.js";
