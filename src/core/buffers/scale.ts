import { invalidResult } from "../helpers/options.js";
import type { ByteLimit } from "./byte-limit.js";
import { estimateSize, type Estimator, isByteChunk } from "./estimate.js";
import { Sampler } from "./sampler.js";
import { SharedParts } from "./shared-parts.js";

/** Tells what the events of one stream count for toward a limit, in whole bytes. */
export class Scale<T> {
  readonly limit: ByteLimit<T>;
  #estimator: Estimator | undefined;

  constructor(limit: ByteLimit<T>) {
    this.limit = limit;
  }

  /** Throws if the user's `sizeOf` does, or gives no size. */
  weigh(event: T): number {
    return typeof event === "number" && this.limit.sizeOf === undefined ? 0 : this.#measure(event);
  }

  #measure(event: T): number {
    const { sizeOf, estimateWeight } = this.limit;
    if (sizeOf) return wholeBytes(sizeOf(event));
    if (typeof event === "string") return Math.ceil(event.length * estimateWeight);
    if (typeof event !== "object" || event === null) return 0;
    if (isByteChunk(event)) return event.byteLength;
    if (estimateWeight === 0 || this.limit.maxBytes === Infinity) return 0;
    this.#estimator ??= estimatorFor(this.limit);
    return Math.ceil(this.#estimator.sizeOf(event) * estimateWeight);
  }
}

function estimatorFor({ isChosen, isCopied }: ByteLimit<never>): Estimator {
  const each = isCopied ? { sizeOf: estimateSize } : new SharedParts();
  return isChosen ? each : new Sampler(each);
}

function wholeBytes(size: number): number {
  if (typeof size === "number" && size >= 0 && size < Infinity) return Math.ceil(size);
  throw invalidResult("sizeOf", "a finite number of at least 0", size);
}
