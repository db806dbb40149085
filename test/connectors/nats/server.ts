import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { AckPolicy, type ConsumerConfig, jetstream, jetstreamManager } from "@nats-io/jetstream";
import { connect, type NatsConnection } from "@nats-io/transport-node";
import { vi } from "vitest";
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
  const child = spawn(binary, [...own, ...args], { stdio: "ignore" });
  const exited = once(child, "exit");
  const address = `127.0.0.1:${port}`;
  const kill = async () => {
    child.kill("SIGKILL");
    await exited;
    rmSync(store, { recursive: true, force: true });
  };
  try {
    await eventually(async () => (await connect({ servers: address })).close());
  } catch (error) {
    await kill();
    throw error;
  }
  return { address, kill, child };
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
