import type { ByteLimit } from "../buffers/byte-limit.js";
import { Scale } from "../buffers/scale.js";
import { DEFAULT_BUFFER_SIZE } from "../helpers/limits.js";
import { Queue } from "../helpers/queue.js";
import { currentCollection } from "./deliveries.js";
import { HEAD_START, HEAD_START_BYTES, HEAD_START_EVENTS, type HeadStart } from "./head-start.js";

const ANY_EVENT: ByteLimit<unknown> = {
  maxBytes: HEAD_START_BYTES,
  estimateWeight: 1,
  isChosen: false,
};

/** What a gate knows of the events that wait at it. It need not be told when the oldest leave. */
export class GateLoad {
  /** How many of them are there only because a collection's count has no limit. */
  invited = 0;
  /** The latest collection to have added to them, and how many it has added. */
  #collection = 0;
  #fromCollection = 0;
  /** Unset until a source with a head start asks, so that nothing is weighed for any other. */
  #scale: Scale<unknown> | undefined;
  /** Those of the newest events, from the first that weighs something. */
  #weights: Queue<number> | undefined;
  #bytes = 0;
  /** What was left of one head start when it was measured, less all that has come since. */
  #measured: HeadStart = HEAD_START;
  #eventsLeft = 0;
  #bytesLeft = 0;

  startWeighing(): void {
    this.#scale ??= new Scale(ANY_EVENT);
  }

  /** @param waiting - How many events wait, with this one. */
  add(event: unknown, overhead: number, waiting: number): void {
    const collection = currentCollection();
    const isSame = collection > 0 && collection === this.#collection;
    this.#fromCollection = isSame ? this.#fromCollection + 1 : 0;
    this.#collection = collection;
    if (this.#fromCollection > HEAD_START_EVENTS) this.invited++;
    this.invited = Math.min(this.invited, waiting);
    if (this.#scale) this.#weigh(overhead + this.#scale.weigh(event), waiting);
  }

  /** The bytes of the last `waiting` events. It forgets those before them. */
  bytesOf(waiting: number): number {
    const weights = this.#weights;
    while (weights && weights.length > waiting) this.#bytes -= weights.shift();
    return this.#bytes;
  }

  measure(headStart: HeadStart, waiting: number): void {
    this.#measured = headStart;
    this.#eventsLeft =
      (headStart === HEAD_START ? HEAD_START_EVENTS : DEFAULT_BUFFER_SIZE / 2) - waiting;
    this.#bytesLeft = HEAD_START_BYTES - this.bytesOf(waiting);
  }

  /** True only if `headStart` cannot have been used up since the last {@link measure}. */
  isSurelyWithin(headStart: HeadStart): boolean {
    return headStart >= this.#measured && this.#eventsLeft > 0 && this.#bytesLeft > 0;
  }

  #weigh(weight: number, waiting: number): void {
    this.#eventsLeft--;
    if (weight === 0 && !this.#weights?.length) return;
    (this.#weights ??= new Queue()).push(weight);
    this.#bytesLeft -= weight;
    this.#bytes += weight;
    this.bytesOf(waiting);
  }
}
