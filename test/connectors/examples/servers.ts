// Debian's Redis and RabbitMQ, each in a folder of its own and on loopback only.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "amqplib";
import { createClient } from "redis";
import { vi } from "vitest";
import { freePort } from "../../support/ports.js";

const REDIS = "/usr/bin/redis-server";
// The command on the PATH would switch to the system's user and folders.
const RABBITMQ = "/usr/lib/rabbitmq/bin/rabbitmq-server";
const EPMD = "/usr/bin/epmd";

export const eventually = <T>(check: () => T | Promise<T>, timeout = 60_000) =>
  vi.waitFor(check, { timeout, interval: 25 });

/** Starts a program, and returns what kills it together with its children. */
function launch(binary: string, args: string[], options = {}) {
  const child = spawn(binary, args, { stdio: "ignore", detached: true, ...options });
  const exited = once(child, "exit");
  return async () => {
    if ((child.exitCode ?? child.signalCode) === null) process.kill(-child.pid!, "SIGKILL");
    await exited;
  };
}

function folderFor(name: string, binary: string) {
  if (!existsSync(binary)) throw new Error(`${binary} is missing: install ${name}-server`);
  return mkdtempSync(join(tmpdir(), `headgate-${name}-`));
}

async function supervise(
  folder: string,
  launchServer: () => () => Promise<void>,
  ping: () => Promise<unknown>,
  stopHelpers = async () => {},
) {
  let kill: () => Promise<void>;
  const server = {
    crash: () => kill(),
    /** Starts it on the same port and data. */
    async start() {
      kill = launchServer();
      await eventually(ping, 120_000);
    },
    async stop() {
      await Promise.all([kill(), stopHelpers()]);
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  await server.start().catch((error) => server.stop().then(() => Promise.reject(error)));
  return server;
}

export async function startRedis() {
  const folder = folderFor("redis", REDIS);
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  const args = ["--bind", "127.0.0.1", "--port", `${port}`, "--dir", folder];
  const durable = ["--appendonly", "yes", "--appendfsync", "always"];
  async function ping() {
    const client = createClient({ url, socket: { reconnectStrategy: false } });
    await client.on("error", () => {}).connect();
    await client.dbSize().finally(() => client.destroy());
  }
  return { url, ...(await supervise(folder, () => launch(REDIS, [...args, ...durable]), ping)) };
}

export async function startRabbitMq() {
  const folder = folderFor("rabbitmq", RABBITMQ);
  const [port, distribution, epmd] = [await freePort(), await freePort(), await freePort()];
  const url = `amqp://127.0.0.1:${port}`;
  writeFileSync(join(folder, "rabbitmq.conf"), `listeners.tcp.1 = 127.0.0.1:${port}\n`);
  writeFileSync(join(folder, "plugins"), "[].\n");
  writeFileSync(join(folder, "env"), "");
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    LANG: "C.UTF-8",
    ERL_EPMD_ADDRESS: "127.0.0.1",
    ERL_EPMD_PORT: `${epmd}`,
    RABBITMQ_NODENAME: "headgate@localhost",
    RABBITMQ_DIST_PORT: `${distribution}`,
    RABBITMQ_CONF_ENV_FILE: join(folder, "env"),
    RABBITMQ_CONFIG_FILE: join(folder, "rabbitmq.conf"),
    RABBITMQ_ADVANCED_CONFIG_FILE: join(folder, "advanced.config"),
    RABBITMQ_ENABLED_PLUGINS_FILE: join(folder, "plugins"),
    RABBITMQ_MNESIA_BASE: join(folder, "data"),
    RABBITMQ_LOG_BASE: join(folder, "log"),
    // Every Erlang node that the server starts reads this.
    ERL_FLAGS: [
      "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}",
      // The syslog client opens a UDP port while the server boots.
      "-syslog protocol {rfc3164,udp,[{ip,{127,0,0,1}}]}",
      // Schedulers that spin starve the workers.
      "+sbwt none +sbwtdcpu none +sbwtdio none",
    ].join(" "),
  };
  // Erlang would otherwise start a port mapper that outlives the tests.
  const stopEpmd = launch(EPMD, [], { env });
  const ping = async () => (await connect(url)).close();
  const launchServer = () => launch(RABBITMQ, [], { env, cwd: folder });
  return { url, ...(await supervise(folder, launchServer, ping, stopEpmd)) };
}
