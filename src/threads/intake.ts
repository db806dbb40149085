import type { Ending } from "../core/protocol.js";
import type { Batch } from "./messages.js";
import { packError } from "./packed-error.js";
import { Receiver } from "./receiver.js";

/** How many milliseconds of work a thread takes on at once. */
const WORK_AHEAD = 20;

/**
 * The source that a thread's operator reads. Its window follows the operator's speed, so that long
 * tasks are taken singly by whichever thread is free, and short ones in bulk.
 */
export class Intake<T> extends Receiver<T> {
  protected override window = 1;
  private busySince = 0;
  private taken = 0;
  private ended = false;

  override accept(batch: Batch): void {
    if (this.taken === 0) this.busySince = performance.now();
    this.taken += batch.events.length;
    super.accept(batch);
  }

  conclude(ending: Ending): void {
    this.ended = true;
    this.finish(ending);
  }

  protected override pull(): void {
    if (this.wanted === 0) return;
    if (this.taken > 0) {
      const fitting = Math.floor((this.taken * WORK_AHEAD) / (performance.now() - this.busySince));
      this.window = Math.max(Math.min(fitting, this.window * 2, this.settings.maxDemand), 1);
      this.taken = 0;
    }
    super.pull();
  }

  protected release(reason: unknown): void {
    if (!this.ended) this.post({ type: "cancel", reason: packError(reason) });
  }
}
