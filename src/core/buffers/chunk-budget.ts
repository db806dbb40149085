import { DEFAULT_MAX_BYTES } from "../helpers/limits.js";
import { isByteChunk } from "./estimate.js";
import { Sampler } from "./sampler.js";
import { SharedParts } from "./shared-parts.js";

/**
 * Ends a chunk once its events are large in all. A buffer learns that it is full from a delivery, so
 * whatever makes events in a loop must not make a thousand large ones first.
 */
export class ChunkBudget {
  #chunkBytesLeft = 0;
  #estimateLeft = 0;
  #sampler: Sampler | undefined;

  /** Begins a chunk that may hold `maxEstimate` bytes of strings and objects. */
  restart(maxEstimate: number): void {
    this.#chunkBytesLeft = DEFAULT_MAX_BYTES;
    this.#estimateLeft = maxEstimate;
  }

  /** Counts an event that has joined the chunk, and returns whether the chunk is now full. */
  isSpentBy(event: unknown): boolean {
    return typeof event !== "number" && this.#spend(event);
  }

  /** How many events like this one fill the chunk. */
  countLike(event: unknown): number {
    const left = isByteChunk(event) ? this.#chunkBytesLeft : this.#estimateLeft;
    return Math.ceil(left / (isByteChunk(event) ? event.byteLength : this.#estimate(event)));
  }

  #spend(event: unknown): boolean {
    if (isByteChunk(event)) this.#chunkBytesLeft -= event.byteLength;
    else this.#estimateLeft -= this.#estimate(event);
    return this.#chunkBytesLeft <= 0 || this.#estimateLeft <= 0;
  }

  #estimate(event: unknown): number {
    if (typeof event === "string") return event.length;
    if (typeof event !== "object" || event === null) return 0;
    return (this.#sampler ??= new Sampler(new SharedParts())).sizeOf(event);
  }
}
