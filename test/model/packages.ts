// Operator parts from the entry points that are built on the engine.
import { Flow } from "headgate/flow";
import { archiveDecode, archiveEncode, gorillaDecode, gorillaEncode } from "headgate/gorilla";
import { deflate, inflate } from "headgate/zlib";
import { hg } from "./api.js";
import { demandOptions, planOutputs } from "./choices.js";
import { idOf, planEvents } from "./events.js";
import { lossy, unordered } from "./expectation.js";
import { piped } from "./operators.js";

export const packageOperators = {
  flow(world, input) {
    world.sinkAwaitsCleanUp = false;
    const { expected, one } = planOutputs(world, unordered(input));
    const pace = world.planPace();
    const { stages, partitions } = world.note({
      stages: world.int(1, 3),
      partitions: world.pick(undefined, 1, 3),
    });
    const options = demandOptions(world);
    const apply = (source) => {
      const flow = Flow.from(source, { stages, ...options }).map((event) => pace(() => one(event)));
      return hg.from(partitions ? flow.partition({ stages: partitions, key: idOf }) : flow);
    };
    return { expected: lossy(expected), apply };
  },

  zlib(world, expected) {
    // Setting a deflater up takes as long as several whole chains.
    if (!world.chance(0.15)) return;
    const make = planEvents(world);
    const { flush } = world.note({ flush: expected.events.length < 30 && world.chance(0.5) });
    // Node's backend works on real threads, which the watchdog would not wait for.
    const backend = "fflate";
    const apply = piped(
      hg.map((event) => Buffer.from(`${idOf(event)}\n`)),
      deflate({ backend, flush, memLevel: 1 }),
      inflate({ backend }),
      hg.ndjson(),
      hg.map(make),
    );
    return { expected: lossy(expected), apply };
  },

  gorilla(world, expected) {
    if (!world.chance(0.4)) return;
    const make = planEvents(world);
    const options = world.note({
      blockSize: world.pick(undefined, 8),
      flushInterval: world.pick(undefined, 30),
    });
    const apply = piped(
      hg.map((event, index) => [index, idOf(event)]),
      gorillaEncode({ ...options, codec: "gorilla" }),
      gorillaDecode(),
      hg.map(([, id]) => make(id)),
    );
    return { expected: lossy(expected), apply };
  },

  archive(world, expected) {
    if (!world.chance(0.2)) return;
    const make = planEvents(world);
    const options = world.note({
      maxBytes: world.pick(undefined, 1024),
      flushInterval: world.pick(undefined, 30),
    });
    const apply = piped(
      hg.map((event, index) => ["ids", index, idOf(event)]),
      archiveEncode({ ...options, codec: "gorilla" }),
      archiveDecode(),
      hg.map(([, , id]) => make(id)),
    );
    return { expected: lossy(expected), apply };
  },
};
