import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "./ports.js";

const PROGRAM = "/usr/sbin/pgbouncer";

/** Starts Debian's PgBouncer on loopback, pooling by transaction in front of `server`. */
export async function startPgBouncer(server) {
  if (!existsSync(PROGRAM)) throw new Error("Install pgbouncer");
  const directory = mkdtempSync(join(tmpdir(), "headgate-pgbouncer-"));
  chmodSync(directory, 0o755);
  const config = { ...server, port: await freePort() };
  const [users, settings] = ["users.txt", "pgbouncer.ini"].map((name) => join(directory, name));
  writeFileSync(users, `"${server.user}" ""\n`);
  writeFileSync(
    settings,
    `[databases]
${server.database} = host=${server.host} port=${server.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${config.port}
unix_socket_dir =
auth_type = trust
auth_file = ${users}
pool_mode = transaction
server_login_retry = 1
query_wait_timeout = 1
log_connections = 0
log_disconnections = 0
`,
  );

  let child, exited;
  function start() {
    // PgBouncer refuses to run as root.
    const user = process.getuid() === 0 ? ["-u", "postgres"] : [];
    child = spawn(PROGRAM, [...user, settings], { stdio: ["ignore", "ignore", "pipe"] });
    exited = once(child, "exit");
    return new Promise((resolve, reject) => {
      let log = "";
      child.stderr.on("data", (text) => {
        if (log.includes("process up") || (log += text).includes("process up")) resolve();
      });
      exited.then(() => reject(new Error(`PgBouncer ended: ${log}`)), reject);
    });
  }
  async function kill() {
    child.kill("SIGKILL");
    await exited;
  }

  await start();
  return {
    config,
    start,
    kill,
    async stop() {
      await kill();
      rmSync(directory, { recursive: true });
    },
  };
}
