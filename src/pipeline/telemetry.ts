import { Place } from "../core/diagnostics/place.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { checkChoice, checkFunction, describeFailure } from "../core/helpers/options.js";
import { reportUncaught } from "../core/helpers/promises.js";
import type { Grace } from "../tasks/grace.js";
import type { Message } from "./message.js";
import type { Observed, PipelineObserver } from "./observer.js";
import type { BatchInfo } from "./options.js";

/**
 * What `pipeline.on` reports. Durations are milliseconds, retries included, and are measured only
 * while there is a listener.
 */
export interface PipelineEvents {
  /** `handleMessage` has finished, with this outcome. */
  message: { message: Message; duration: number };
  /** `handleBatch` has finished, with these outcomes. */
  batch: BatchInfo & { messages: readonly Message[]; duration: number };
  /** An acknowledger has accepted these messages. */
  ack: { successful: readonly Message[]; failed: readonly Message[]; duration: number };
  /** The producer at this index has failed, and will be restarted. */
  restart: { producer: number; reason: unknown };
  /** A fault that failing a message cannot express. With no listener, it goes to `console.error`. */
  error: {
    stage: "producer" | "transform" | "handleFailed" | "acknowledger" | "shutdown";
    reason: unknown;
    /** The messages concerned. */
    messages: readonly Message[];
    /** For `transform`, the raw event, which is skipped. */
    event?: unknown;
  };
}

type TelemetryName = keyof PipelineEvents;
type Listeners = { [N in TelemetryName]: readonly ((event: PipelineEvents[N]) => void)[] };

export class Telemetry implements Observed {
  observer: PipelineObserver | undefined = undefined;
  readonly grace: Grace | undefined;
  readonly listeners: Listeners = { message: [], batch: [], ack: [], restart: [], error: [] };
  /** Unset if `handleFailed` sees the failures, and after the one warning. */
  #place: Place | undefined;

  constructor(handlesFailed: boolean, grace: Grace | undefined) {
    this.grace = grace;
    this.#place = handlesFailed ? undefined : new Place("a pipeline");
  }

  on<N extends TelemetryName>(name: N, listener: (event: PipelineEvents[N]) => void): () => void {
    const listeners: Record<TelemetryName, readonly unknown[]> = this.listeners;
    checkChoice("The event", name as string, Object.keys(listeners));
    checkFunction("listener", listener);
    const entry: typeof listener = (event) => listener(event);
    listeners[name] = [...listeners[name], entry];
    return () => void (listeners[name] = listeners[name].filter((other) => other !== entry));
  }

  emit<N extends TelemetryName>(name: N, event: PipelineEvents[N]): void {
    for (const listener of this.listeners[name]) {
      try {
        listener(event);
      } catch (error) {
        reportUncaught(error);
      }
    }
  }

  report(fault: PipelineEvents["error"]): void {
    if (this.listeners.error.length > 0) return this.emit("error", fault);
    const { stage, reason, messages } = fault;
    console.error(`Pipeline error in ${stage}, affecting ${messages.length} messages:`, reason);
  }

  /**
   * Warns of the first error that fails a message with nobody to hear of it. An acknowledger does
   * not count, since that of a queue ignores the reason.
   *
   * @param event - The event besides `ack` that carries the failures of this step.
   */
  noteFailure(step: string, reason: unknown, event: "message" | "batch" | "ack" = "ack"): void {
    const { listeners } = this;
    if (this.observer || listeners.ack.length > 0 || listeners[event].length > 0) return;
    this.#place?.warn(
      "CALLBACK_FAILED",
      `failed a message in ${step}: ${describeFailure(reason)}${whereThrown(reason)}`,
      "It reports no later failure. To see each, give it a handleFailed.",
    );
    this.#place = undefined;
  }
}

/** The first frame of an error's stack, unless that is Headgate's own. */
function whereThrown(reason: unknown): string {
  if (!(reason instanceof Error) || reason instanceof HeadgateError) return "";
  const frame = /^ +at .*/m.exec(String(reason.stack))?.[0];
  return frame ? `, ${frame.trim()}` : "";
}

/** The time, but only if someone listens. */
export function startTime(listeners: readonly unknown[]): number | undefined {
  return listeners.length > 0 ? performance.now() : undefined;
}
