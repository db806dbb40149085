import type { Ending } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Producer } from "../core/protocol/roles.js";
import type { EventBatch } from "../credit/messages.js";
import { packError } from "../credit/packed-error.js";
import { Receiver } from "../credit/receiver.js";
import type { Post, PortSettings } from "./messages.js";

/** How many milliseconds of work a thread takes on at once. */
const WORK_AHEAD = 20;

/**
 * The source that a thread's operator reads. What it asks for follows the operator's speed, so that long
 * tasks are taken singly by whichever thread is free, and short ones in bulk.
 */
export class ThreadInput<T> implements Producer {
  readonly #outlet: Outlet<T>;
  readonly #post: Post;
  readonly #settings: PortSettings;
  readonly #receiver: Receiver<T>;
  #limit = 1;
  #busySince = 0;
  #taken = 0;
  #ended = false;

  constructor(outlet: Outlet<T>, post: Post, settings: PortSettings) {
    this.#outlet = outlet;
    this.#post = post;
    this.#settings = settings;
    this.#receiver = new Receiver(this.#outlet, post, settings.bytes.maxBytes);
  }

  accept(batch: EventBatch): void {
    if (this.#taken === 0) this.#busySince = performance.now();
    this.#taken += batch.events.length;
    this.#receiver.accept(batch);
  }

  conclude(ending: Ending): void {
    this.#ended = true;
    this.#outlet.end(ending);
  }

  pull(): void {
    if (this.#outlet.wanted() === 0) return;
    if (this.#taken > 0) {
      const fitting = Math.floor(
        (this.#taken * WORK_AHEAD) / (performance.now() - this.#busySince),
      );
      this.#limit = Math.max(Math.min(fitting, this.#limit * 2, this.#settings.maxDemand), 1);
      this.#taken = 0;
    }
    this.#receiver.grant(this.#limit);
  }

  cleanUp(reason: unknown): void {
    if (!this.#ended) this.#post({ type: "cancel", reason: packError(reason) });
  }
}
