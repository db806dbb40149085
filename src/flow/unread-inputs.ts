import type { Input } from "../core/input.js";
import type { Outlet } from "../core/protocol/outlet.js";
import { abandon } from "../core/protocol/upstream.js";
import { toConnect } from "../sources/to-connect.js";

/** The inputs that a step has returned ahead of their turn. Those that never get it are closed. */
export class UnreadInputs {
  readonly #outlet: Outlet<unknown>;
  readonly #inputs = new Set<unknown>();

  /** @param outlet - Where their events go. */
  constructor(outlet: Outlet<unknown>) {
    this.#outlet = outlet;
  }

  add(input: unknown): void {
    if (typeof input !== "object" || Array.isArray(input)) return;
    this.#inputs.add(input);
    if (!this.#outlet.isOpen) this.close();
  }

  take(input: unknown): Input<unknown> {
    if (this.#inputs.size > 0) this.#inputs.delete(input);
    return input as Input<unknown>;
  }

  close(): void {
    const { link, reason } = this.#outlet;
    for (const input of this.#inputs) {
      abandon(link, (outlet) => toConnect(this.take(input))(outlet), reason);
    }
  }
}
