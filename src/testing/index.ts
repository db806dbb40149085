/**
 * Helpers for testing streams and your own operators. They work under any test runner.
 *
 * @module headgate/testing
 */

export { type BackpressureOptions, checkBackpressure } from "./check-backpressure.js";
export { type ManualSubscriber, manualSubscriber } from "./manual-subscriber.js";
export { type ProbeRecord, type ProbeSource, probeSource } from "./probe-source.js";
export { generateSeries, type SeriesKind, type SeriesOptions } from "./series.js";
export { checkScript } from "./conformance/check-script.js";
export { conformance, type ConformanceCase } from "./conformance/conformance.js";
export type { ScriptStep } from "./conformance/steps.js";
export type { ConformanceSubject } from "./conformance/subject.js";
export { testBatch, testMessage, type TestMessageOptions } from "./test-message.js";
