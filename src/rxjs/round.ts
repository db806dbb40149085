import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import { Scale } from "../core/size/scale.js";
import { AHEAD } from "./headroom.js";

/** Half the allowance: one round may still be waiting when the next is let through. */
export const ROUND = DEFAULT_MAX_DEMAND / 2;
const ROUND_BYTES = AHEAD.maxBytes / 2;

/** How far a shared source may run before its subscribers are looked at again. */
export class Round {
  #credit = ROUND;
  #bytesLeft = ROUND_BYTES;
  #scale: Scale<unknown> | undefined;
  #backlogAtStart = 0;
  #tolerated = 0;

  /** How many more events it has room for. Below zero, a source that cannot pause has run over. */
  get credit(): number {
    return this.#credit;
  }

  /** The next round may start once no more than this many events wait for the subscribers. */
  get tolerated(): number {
    return this.#tolerated;
  }

  /** @param members - A round is long enough that looking at each costs little for each event. */
  start(backlog: number, members: number): void {
    this.#credit = Math.max(ROUND, members);
    this.#bytesLeft = ROUND_BYTES;
    this.#backlogAtStart = backlog;
  }

  count(value: unknown): void {
    this.#credit--;
    if (typeof value === "number") return;
    this.#bytesLeft -= (this.#scale ??= new Scale(AHEAD)).weigh(value);
    if (this.#bytesLeft <= 0) this.cutShort();
  }

  cutShort(): void {
    this.#credit = Math.min(this.#credit, 0);
  }

  /**
   * What this round added may go on waiting, unless its events were large. Going by that, and not by a
   * fixed number, holds the allowance across operators that gather many events into one.
   */
  end(backlog: number): void {
    const added = Math.max(backlog - this.#backlogAtStart, 0);
    this.#tolerated = this.#bytesLeft <= 0 ? 0 : Math.min(added, ROUND);
  }
}
