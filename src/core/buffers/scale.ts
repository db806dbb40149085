import { invalidResult } from "../helpers/options.js";
import type { ByteLimit } from "./byte-limit.js";
import { estimateSize, isByteChunk } from "./estimate.js";
import { Sampler } from "./sampler.js";

/** Tells what the events of one stream count for toward a limit, in whole bytes. */
export class Scale<T> {
  readonly limit: ByteLimit<T>;
  #sampler: Sampler | undefined;

  constructor(limit: ByteLimit<T>) {
    this.limit = limit;
  }

  /** Throws if the user's `sizeOf` does, or gives no size. */
  weigh(event: T): number {
    const { sizeOf, estimateWeight, isChosen } = this.limit;
    if (sizeOf) return wholeBytes(sizeOf(event));
    if (typeof event === "string") return Math.ceil(event.length * estimateWeight);
    if (typeof event !== "object" || event === null) return 0;
    if (isByteChunk(event)) return event.byteLength;
    if (estimateWeight === 0 || this.limit.maxBytes === Infinity) return 0;
    const size = isChosen ? estimateSize(event) : (this.#sampler ??= new Sampler()).sizeOf(event);
    return Math.ceil(size * estimateWeight);
  }
}

function wholeBytes(size: number): number {
  if (typeof size === "number" && size >= 0 && size < Infinity) return Math.ceil(size);
  throw invalidResult("sizeOf", "a finite number of at least 0", size);
}
