import { jetstream } from "@nats-io/jetstream";
import { connect, nanos } from "@nats-io/transport-node";
import { jetStreamSource } from "headgate/nats";
import { startPipeline } from "headgate/pipeline";
import { expect, onTestFinished, test } from "vitest";
import { eventually, startCluster } from "./server.js";

const TOTAL = 10_000;

test("no message is lost when a cluster's leader is killed", async () => {
  const { nodes, servers, manager, fill } = await startCluster({ ack_wait: nanos(3000) });
  await fill(TOTAL);

  // Connected to the leader, the client loses its connection as well.
  const leaderName = (await manager.consumers.info("s", "c")).cluster?.leader;
  const leader = nodes.get(leaderName)!;
  const connection = await connect({
    servers: [leader.address, ...servers.filter((address) => address !== leader.address)],
    noRandomize: true,
    maxReconnectAttempts: -1,
  });
  onTestFinished(() => connection.close());
  const seen = new Set<string>();
  let handled = 0;
  const pipeline = startPipeline({
    source: jetStreamSource(await jetstream(connection).consumers.get("s", "c")),
    processors: { concurrency: 4, maxDemand: 50 },
    handleMessage({ data }) {
      seen.add(new TextDecoder().decode(data));
      if (++handled === 3333) leader.child.kill("SIGKILL");
    },
  });
  await eventually(() => expect(seen.size).toBe(TOTAL), 90_000);
  await eventually(async () => {
    const info = await manager.consumers.info("s", "c");
    expect(info).toMatchObject({ num_pending: 0, num_ack_pending: 0 });
    expect(info.cluster?.leader).not.toBe(leaderName);
  }, 30_000);
  await pipeline.stop();
  expect(leader.child.signalCode).toBe("SIGKILL");
  expect(pipeline.stats()).toMatchObject({ restarts: 0, ackFailures: 0 });
  console.log(`${seen.size} messages arrived, with ${handled - TOTAL} duplicates`);
});
