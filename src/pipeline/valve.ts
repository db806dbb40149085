import { linkBefore, setPaused } from "../core/link.js";
import type { Outlet } from "../core/outlet.js";
import { COMPLETED, type Ending } from "../core/protocol.js";
import type { RelayHooks } from "../core/relay.js";
import type { Upstream } from "../core/upstream.js";
import type { Message } from "./message.js";

/** What a valve answers to. */
export interface ValveOwner {
  readonly paused: boolean;
  /** Turns a raw event into a message that the pipeline holds, or skips it. */
  admit(event: unknown): Message | undefined;
  /** The producer has ended, by itself or by being shut. */
  shut(failure?: { reason: unknown }): void;
}

/** Where one producer's events become the pipeline's. Its end is never an error, so the rest drains. */
export interface Valve extends RelayHooks<unknown> {
  /** Acts on a change of the owner's `paused`. */
  update(): void;
  shut(reason: unknown): void;
}

export function createValve(
  outlet: Outlet<Message>,
  upstream: Upstream<unknown>,
  owner: ValveOwner,
): Valve {
  /** Pausing this link also holds back what has already been asked for. */
  const link = linkBefore(outlet.link);
  let receiving = false;
  let shutting: Ending | undefined;
  return {
    link,
    update: outlet.drain,
    shut(reason) {
      shutting = { failed: false, reason };
      if (!receiving) outlet.end(shutting);
    },
    next(events) {
      const messages: Message[] = [];
      // A transformer may stop the pipeline, and the rest of this delivery is taken all the same.
      receiving = true;
      for (let i = 0; i < events.length; i++) {
        const message = owner.admit(events[i]);
        if (message) messages.push(message);
      }
      receiving = false;
      if (shutting) outlet.end(shutting, messages);
      else outlet.emit(messages);
    },
    ended({ failed, reason }) {
      owner.shut(failed ? { reason } : undefined);
      outlet.end(COMPLETED);
    },
    pull() {
      setPaused(link, owner.paused);
      if (!owner.paused) upstream.askUpTo(outlet.wanted());
    },
  };
}
