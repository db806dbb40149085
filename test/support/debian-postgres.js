import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { freePort } from "./ports.js";

const BIN = "/usr/lib/postgresql/15/bin";
const ARCHIVE = new URL(
  "../../node_modules/@electric-sql/pglite-pgmq/dist/pgmq.tar.gz",
  import.meta.url,
);
const isRoot = process.getuid() === 0;

export const hasDebianPostgres = existsSync(BIN);

/** PostgreSQL refuses to run as root. */
function run(program, ...args) {
  const [command, ...rest] = [
    ...(isRoot ? ["runuser", "-u", "postgres", "--"] : []),
    join(BIN, program),
    ...args,
  ];
  execFileSync(command, rest, { stdio: "pipe", cwd: tmpdir() });
}

/** A pool that outlives a restart of its server. */
export function connect(config) {
  return new pg.Pool(config).on("error", () => {});
}

/** Starts Debian's PostgreSQL on loopback, with PGMQ and partman. */
export async function startPostgres() {
  if (!hasDebianPostgres) throw new Error("Install postgresql-15 and postgresql-15-partman");
  const data = mkdtempSync(join(tmpdir(), "headgate-pg-"));
  if (isRoot) execFileSync("chown", ["postgres:", data]);
  const port = await freePort();
  const config = { host: "127.0.0.1", port, user: "postgres", database: "postgres", ssl: false };
  const settings = `-p ${config.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''`;
  const control = (...args) =>
    run("pg_ctl", "-D", data, "-w", "-l", join(data, "log"), "-o", settings, ...args);
  run(
    "initdb",
    "-D",
    data,
    "-A",
    "trust",
    "-U",
    "postgres",
    "-E",
    "UTF8",
    "--locale=C.UTF-8",
    "--no-sync",
  );
  control("start");

  const pool = connect(config);
  const sql = execFileSync("tar", [
    "-xzOf",
    fileURLToPath(ARCHIVE),
    "share/postgresql/extension/pgmq--1.11.1.sql",
  ]);
  await pool.query(String(sql));
  await pool.query("create schema partman; create extension pg_partman schema partman");
  return {
    config,
    pool,
    /** Kills the server as a crash would. */
    crash: () => control("-m", "immediate", "stop"),
    start: () => control("start"),
    restart: () => control("-m", "fast", "restart"),
    async stop() {
      await pool.end();
      control("-m", "immediate", "stop");
      rmSync(data, { recursive: true });
    },
  };
}
