import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { AckPolicy, type ConsumerConfig, jetstream, jetstreamManager } from "@nats-io/jetstream";
import { connect, type NatsConnection } from "@nats-io/transport-node";
import { onTestFinished, vi } from "vitest";
import { freePort } from "../../support/ports.js";

export const eventually = <T>(check: () => T | Promise<T>, timeout = 10_000) =>
  vi.waitFor(check, { timeout, interval: 25 });

export async function startServer(args: string[] = [], config = "") {
  const binary = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
    .map((directory) => join(directory, "nats-server"))
    .find((path) => existsSync(path));
  if (!binary) throw new Error("nats-server is not on PATH or in /usr/sbin: install it first");
  const store = mkdtempSync(join(tmpdir(), "headgate-nats-"));
  writeFileSync(join(store, "conf"), `${config}\n`);
  const port = await freePort();
  const own = ["-js", "-a", "127.0.0.1", "-p", `${port}`, "-sd", store, "-c", join(store, "conf")];
  const address = `127.0.0.1:${port}`;
  let child: ChildProcess;
  let exited: Promise<unknown>;
  const start = async () => {
    child = spawn(binary, [...own, ...args], { stdio: "ignore" });
    exited = once(child, "exit");
    await eventually(async () => (await connect({ servers: address })).close());
  };
  const end = (signal: NodeJS.Signals) => (child.kill(signal), exited);
  const kill = async () => {
    await end("SIGKILL");
    rmSync(store, { recursive: true, force: true });
  };
  try {
    await start();
  } catch (error) {
    await kill();
    throw error;
  }
  return {
    address,
    kill,
    /** Ends the process, and starts another on the same port and store. */
    restart: (signal: NodeJS.Signals) => end(signal).then(start),
    get child() {
      return child;
    },
  };
}

/** Three servers by name, which last as long as the test, with a stream "s" and its consumer "c". */
export async function startCluster(config: Partial<ConsumerConfig>) {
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
  const admin = await connect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 100 });
  onTestFinished(() => admin.close());
  const manager = await jetstreamManager(admin, { checkAPI: false, timeout: 1000 });
  // The first requests time out while the cluster elects its leaders.
  const stream = { name: "s", subjects: ["s"], num_replicas: 3 };
  await eventually(() => manager.streams.add(stream), 60_000);
  const consumer = { durable_name: "c", ack_policy: AckPolicy.Explicit, ...config };
  await eventually(() => manager.consumers.add("s", consumer), 60_000);

  /** Publishes each number below `total`, a multiple of 1,000, once. */
  async function fill(total: number) {
    const publisher = jetstream(admin);
    for (let start = 0; start < total; start += 1000) {
      const ids = Array.from({ length: 1000 }, (_, i) => `${start + i}`);
      const send = () => Promise.all(ids.map((id) => publisher.publish("s", id, { msgID: id })));
      await eventually(send, 30_000);
    }
  }
  return { nodes, servers, manager, fill };
}

let streams = 0;

/** A new stream of `count` numbered messages, and its consumer "c". */
export async function createQueue(
  connection: NatsConnection,
  count: number,
  config: Partial<ConsumerConfig> = {},
) {
  const name = `s${++streams}`;
  const manager = await jetstreamManager(connection);
  const client = jetstream(connection);
  await manager.streams.add({ name, subjects: [name] });
  await manager.consumers.add(name, {
    durable_name: "c",
    ack_policy: AckPolicy.Explicit,
    ...config,
  });
  await Promise.all(Array.from({ length: count }, (_, i) => client.publish(name, `${i}`)));
  const info = () => manager.consumers.info(name, "c");
  return { name, manager, client, info, consumer: await client.consumers.get(name, "c") };
}
