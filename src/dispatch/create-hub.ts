import { checkBoolean, checkChoice, checkOptions } from "../core/helpers/options.js";
import type { Input } from "../core/input.js";
import { type Connect, refuse } from "../core/protocol/outlet.js";
import type { Claim } from "../core/protocol/plan.js";
import { abandon } from "../core/protocol/upstream.js";
import { type Source, sourceOf } from "../core/source.js";
import { toConnect } from "../sources/to-connect.js";
import type { BranchOptions, Hub, HubOptions } from "./dispatcher.js";
import { RunningHub } from "./hub.js";
import type { Router } from "./router.js";
import { WATCHED } from "./watcher.js";

/** Checks the options that every hub takes, and makes the object that users hold. */
export function createHub<T, Options extends BranchOptions<T>>(
  input: Input<T>,
  router: Router<T, Options>,
  options: HubOptions = {},
  warnOfBranch: (options: Options) => void,
): Hub<T, Options> {
  const { demand = "forward", keepAlive = false } = checkOptions(options);
  checkChoice("demand", demand, ["forward", "accumulate"]);
  checkBoolean("keepAlive", keepAlive);
  const hub = new RunningHub(toConnect(input), router, { demand, keepAlive });
  return {
    [WATCHED]: hub,
    branch(branchOptions: Options = {} as Options) {
      warnOfBranch(branchOptions);
      return branchOf(() => takePlace(hub, router, branchOptions));
    },
    release: () => hub.release(),
    close: () => hub.close(),
    stats: () => hub.stats(),
  } as Hub<T, Options>;
}

/** Joins the hub now, for one consumer. A branch that is refused leaves the hub as it was. */
function takePlace<T, Options extends BranchOptions<T>>(
  hub: RunningHub<T, Options>,
  router: Router<T, Options>,
  options: Options,
): Connect<T> {
  const refusal = router.refusal?.(options);
  if (refusal) return (outlet) => refuse(outlet, refusal);
  const branch = hub.join(options);
  return (outlet) => branch.connect(outlet);
}

/** The first consumer takes a place that is reserved now, and each later one joins as it connects. */
function branchOf<T>(join: () => Connect<T>): Source<T> {
  const reserved = [join()];
  const connect: Connect<T> = (outlet) => (reserved.pop() ?? join())(outlet);
  let claims = 0;
  const claim: Claim = () => {
    claims++;
    return (link, reason) => {
      if (--claims === 0 && reserved.length > 0) abandon(link, connect, reason);
    };
  };
  return sourceOf(connect, claim);
}
