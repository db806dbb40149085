import { AckPolicy, jetstream, jetstreamManager } from "@nats-io/jetstream";
import { connect, nanos } from "@nats-io/transport-node";
import { jetStreamSource } from "headgate/nats";
import { startPipeline } from "headgate/pipeline";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../../support/ports.js";
import { eventually, startServer } from "./server.js";

const TOTAL = 10_000;

test("no message is lost when a cluster's leader is killed", async () => {
  const routes: string[] = [];
  for (let i = 0; i < 3; i++) routes.push(`nats://127.0.0.1:${await freePort()}`);
  const nodes = new Map<string | undefined, Awaited<ReturnType<typeof startServer>>>();
  for (const [i, route] of routes.entries()) {
    const cluster = ["--cluster_name", "c", "--cluster", route, "--routes", routes.join()];
    const node = await startServer(["-n", `n${i}`, ...cluster]);
    onTestFinished(node.kill);
    nodes.set(`n${i}`, node);
  }
  const servers = [...nodes.values()].map(({ address }) => address);
  const admin = await connect({ servers });
  onTestFinished(() => admin.close());
  const manager = await jetstreamManager(admin, { checkAPI: false, timeout: 1000 });
  // The first requests time out while the cluster elects its leaders.
  await eventually(
    () => manager.streams.add({ name: "s", subjects: ["s"], num_replicas: 3 }),
    60_000,
  );
  const config = { durable_name: "c", ack_policy: AckPolicy.Explicit, ack_wait: nanos(3000) };
  await eventually(() => manager.consumers.add("s", config), 60_000);
  const publisher = jetstream(admin);
  for (let start = 0; start < TOTAL; start += 500) {
    const ids = Array.from({ length: 500 }, (_, i) => `${start + i}`);
    const publish = () => Promise.all(ids.map((id) => publisher.publish("s", id, { msgID: id })));
    await eventually(publish, 30_000);
  }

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
