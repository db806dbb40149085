import { nanos } from "@nats-io/transport-node";
import { expect, test } from "vitest";
import { eventually, startCluster } from "../nats/server.js";
import { MESSAGES, soak } from "./harness.js";

test("a JetStream cluster loses nothing while workers are killed and servers restarted", async () => {
  const { nodes, servers, manager, fill } = await startCluster({
    ack_wait: nanos(2000),
    max_ack_pending: 5000,
  });
  await fill(MESSAGES);
  const info = () => eventually(() => manager.consumers.info("s", "c"), 30_000);

  /** Restarts the consumer's leader, once both others could take over from it. */
  const restartLeader = (signal: NodeJS.Signals) => async () => {
    const leader = await eventually(async () => {
      const { cluster } = await manager.consumers.info("s", "c");
      expect(cluster?.replicas).toMatchObject([{ current: true }, { current: true }]);
      return cluster?.leader;
    }, 30_000);
    await nodes.get(leader)!.restart(signal);
  };

  await soak({
    name: "NATS",
    worker: new URL("nats-worker.js", import.meta.url),
    settings: { servers },
    faults: [
      ({ killWorker }) => killWorker(),
      restartLeader("SIGKILL"),
      ({ killWorker }) => killWorker(),
      restartLeader("SIGINT"),
      ({ killWorker }) => killWorker(),
    ],
    async isDrained() {
      const { num_pending, num_ack_pending } = await info();
      return num_pending + num_ack_pending === 0;
    },
  });
});
