/**
 * Helpers for testing streams and your own operators. They work under any test runner.
 *
 * @module headgate/testing
 */

export { type ManualSubscriber, manualSubscriber } from "./manual-subscriber.js";
export { type ProbeRecord, type ProbeSource, probeSource } from "./probe-source.js";
