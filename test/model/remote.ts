// The operator part from headgate/remote. It sends the ids of the chain above it across a connection.
import { portPair, roundTrip, socketPair } from "../remote/round-trip.js";
import { hg } from "./api.js";
import { idOf, planEvents } from "./events.js";
import { piped } from "./operators.js";

export const remoteOperators = {
  remote(world, expected) {
    if (!world.chance(0.5)) return;
    world.sinkAwaitsCleanUp = false;
    const make = planEvents(world);
    const { over, padding, ...limits } = world.note({
      over: world.pick("port", "socket"),
      padding: world.pick(0, 2000),
      maxDemand: world.pick(undefined, 1, 7),
      maxBytes: world.pick(undefined, 1, 5000),
    });
    const text = "x".repeat(padding);
    const apply = piped(
      hg.map((event) => [idOf(event), text]),
      roundTrip(over === "port" ? portPair : socketPair, limits),
      hg.map(([id]) => make(id)),
    );
    return { expected, apply };
  },
};
