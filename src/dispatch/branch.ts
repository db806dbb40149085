import { demandWindow, type DemandWindow } from "../core/demand.js";
import type { Link } from "../core/link.js";
import { checkOptionalFunction, checkOptions } from "../core/options.js";
import { createOutlet, type Outlet, type OutletHooks } from "../core/outlet.js";
import { admission, type Admit } from "../core/overflow.js";
import { COMPLETED, type Connect, type Ending, failure } from "../core/protocol.js";
import { pushAll, Queue } from "../core/queue.js";
import type { BranchOptions, BranchStats, DispatchTarget } from "./dispatcher.js";

/** What a branch tells its hub. */
export interface BranchOwner<B> {
  connected(link: Link): void;
  /** The consumer has asked for events, or taken some. */
  pulled(): void;
  left(branch: B, reason: unknown): Promise<void> | undefined;
}

/** A place at a hub. It holds events from its creation, before any consumer has connected. */
export interface Branch<T, Options> extends DispatchTarget<T, Options> {
  readonly window: DemandWindow;
  /** Set for a branch that never pauses the hub. */
  readonly admit: Admit<T> | undefined;
  readonly connect: Connect<T>;
  /** Ends the branch, after the events that it holds. */
  end(ending: Ending): void;
  stats(blocking: boolean): BranchStats;
}

export function createBranch<T, Options extends BranchOptions<T>>(
  hub: BranchOwner<Branch<T, Options>>,
  options: Options,
  name: string,
): Branch<T, Options> {
  const { selector, buffer, minDemand, maxDemand, maxBytes } = checkOptions(options);
  checkOptionalFunction("selector", selector);
  // This only checks the options. The rule itself takes its defaults from the window.
  admission(buffer);
  const window = demandWindow(
    buffer?.overflow
      ? options
      : { minDemand, maxDemand: maxDemand ?? buffer?.size, maxBytes: maxBytes ?? buffer?.maxBytes },
  );
  const admit =
    buffer?.overflow &&
    admission<T>({
      size: buffer.size ?? window.maxDemand,
      maxBytes: buffer.maxBytes ?? window.maxBytes,
      overflow: buffer.overflow,
      onDiscard(events) {
        dropped += events.length;
        buffer.onDiscard?.(events);
      },
    });
  const held = new Queue<T>();
  let outlet: Outlet<T> | undefined;
  let ending: Ending | undefined;
  let full: boolean;
  let accepted = 0;
  let dropped = 0;

  const end = (outcome: Ending): void => {
    ending ??= outcome;
    outlet?.end(ending);
  };

  const accept = (events: readonly T[]): void => {
    if (ending || !events.length) return;
    accepted += events.length;
    if (outlet) return outlet.emit(events, admit);
    try {
      (admit ?? pushAll)(held, events);
    } catch (reason) {
      end(failure(reason));
    }
  };

  const hooks: OutletHooks = {
    pull() {
      if (outlet!.requested) hub.pulled();
    },
    release(reason) {
      ending ??= COMPLETED;
      return hub.left(branch, reason);
    },
  };

  const branch: Branch<T, Options> = {
    options,
    window,
    admit,
    end,

    get room() {
      if (admit || ending) return Infinity;
      // Once full it stays so down to minDemand, which lets the source work in bulk.
      full = full ? held.length > window.minDemand : held.length >= window.maxDemand;
      return full || held.bytes >= window.maxBytes ? 0 : window.maxDemand - held.length;
    },

    get demand() {
      return Math.min(outlet?.wanted() ?? 0, window.maxDemand);
    },

    connect(subscriber) {
      const { link } = (outlet = createOutlet(subscriber, () => hooks, held));
      if (ending) end(ending);
      else link.listeners.push(() => hub.connected(link));
      return outlet;
    },

    send(events) {
      if (!selector) return accept(events);
      const selected: T[] = [];
      try {
        for (const event of events) if (!ending && selector(event)) selected.push(event);
      } catch (reason) {
        accept(selected);
        return end(failure(reason));
      }
      accept(selected);
    },

    stats: (blocking) => ({
      name,
      connected: !!outlet,
      blocking,
      buffered: held.length,
      demand: branch.demand,
      delivered: accepted - held.length - dropped,
      dropped,
    }),
  };
  return branch;
}
