import type { Input } from "../core/input.js";
import type { Connect, Outlet } from "../core/protocol/outlet.js";
import { claimAll } from "../core/protocol/plan.js";
import type { Loop } from "../core/protocol/roles.js";
import { type Source, sourceOf } from "../core/source.js";
import { toPlan } from "../sources/to-connect.js";
import { Inlet } from "./inlet.js";

/**
 * A source that reads several inputs at once, and needs an event of each to go on. The loop that
 * `create` returns runs whenever something has changed. Every input is cancelled at the end.
 */
export function sideBySide<A, B>(
  inputs: readonly Input<A>[],
  create: (outlet: Outlet<B>, inlets: readonly Inlet<A>[]) => Loop,
): Source<B> {
  const plans = inputs.map((input) => toPlan<A>(input));
  const connect: Connect<B> = (outlet) => {
    const group = { size: plans.length, awaited: plans.length, owner: outlet };
    const inlets = plans.map((_, index) => new Inlet<A>(group, index));
    const loop = create(outlet, inlets);
    for (const inlet of inlets) {
      try {
        inlet.connect(plans[inlet.index].connect);
      } catch (reason) {
        outlet.fail(reason);
      }
    }
    return {
      pull: () => void outlet.runLoop(loop),
      cleanUp(reason) {
        const cleanUps = inlets.flatMap((inlet) => inlet.cancel(reason) ?? []);
        return cleanUps.length > 0 ? Promise.all(cleanUps) : undefined;
      },
      windDown(reason) {
        const isDraining = inlets.map((inlet) => inlet.windDown(reason)).includes(true);
        if (isDraining) outlet.wake();
        return isDraining;
      },
    };
  };
  return sourceOf(connect, claimAll(plans));
}
