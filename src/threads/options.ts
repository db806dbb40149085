import { nodeRuntime } from "#node-threads";
import { byteLimit } from "../core/buffers/byte-limit.js";
import { type DemandLimits, demandLimits } from "../core/buffers/demand.js";
import {
  checkBoolean,
  checkInteger,
  checkOptionalFunction,
  checkOptions,
  invalidOption,
} from "../core/helpers/options.js";
import type { PortSettings } from "./messages.js";
import type { WorkerLike } from "./runtime.js";
import { webRuntime } from "./web-runtime.js";

/** Options for {@link inThreads}. */
export interface ThreadOptions<T> {
  /**
   * How many threads each subscriber starts, from 1 to 1024.
   * @defaultValue the number of cores
   */
  threads?: number;
  /**
   * Events with equal keys go to the same thread, in order. It is called in the calling thread.
   * @defaultValue none: each event goes to a thread that is free
   */
  key?: (event: T) => unknown;
  /**
   * Moves the buffers of typed arrays instead of copying them, in both directions, which leaves the
   * sender's arrays empty. They may lie at any depth of an event. A view of part of a buffer, such
   * as a pooled `Buffer`, is still copied. If that view is nested in an event, its whole buffer is
   * copied with it.
   * @defaultValue false
   */
  transfer?: boolean;
  /**
   * The most events on their way to one thread, and the most on their way back. A third buffer for
   * each thread, in the calling thread, has the same limits.
   * @defaultValue 1000
   */
  maxDemand?: number;
  /**
   * Either direction also pauses while its events add up to this many bytes. The size of a string or
   * an object is estimated.
   * @defaultValue 1 MiB of byte chunks, or 16 MiB of other events
   */
  maxBytes?: number;
  /** The size in bytes of an event on its way to a thread, in place of the estimate. */
  sizeOf?: (event: T) => number;
}

/** The checked arguments of {@link inThreads}. */
export interface PoolPlan<T> {
  threads: number;
  key: ThreadOptions<T>["key"];
  url: string | undefined;
  spawn: () => WorkerLike;
  /** The limits on the way to a thread. */
  input: DemandLimits<T>;
  settings: PortSettings;
}

const MAX_THREADS = 1024;

export function makePlan<T>(
  module: URL | string | (() => WorkerLike),
  options: ThreadOptions<T>,
): PoolPlan<T> {
  const runtime = nodeRuntime ?? webRuntime;
  const { threads, key, transfer = false, maxDemand, maxBytes, sizeOf } = checkOptions(options);
  const input = demandLimits({ maxDemand, maxBytes, sizeOf });
  const isFactory = typeof module === "function";
  return {
    threads: checkInteger("threads", threads ?? runtime.cores(), 1, MAX_THREADS),
    key: checkOptionalFunction("key", key),
    url: isFactory ? undefined : checkUrl(module),
    spawn: isFactory ? module : runtime.spawn,
    input,
    settings: {
      maxDemand: input.maxDemand,
      bytes: byteLimit({ maxBytes }),
      transfer: checkBoolean("transfer", transfer),
    },
  };
}

function checkUrl(module: URL | string): string {
  try {
    return new URL(module).href;
  } catch {
    const url = 'an absolute URL, such as new URL("./work.js", import.meta.url)';
    throw invalidOption("module", `${url}, or a function that starts a Worker`, module);
  }
}
