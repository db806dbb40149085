import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdir, realpath, rename, rm, symlink } from "node:fs/promises";
import { connect, createServer, type Server } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { HeadgateError } from "../../core/errors.js";
import { noop } from "../../core/promises.js";

const TRIES = 6;
/** The address of a Unix socket holds 103 bytes on macOS, and the file's name needs 22. */
const MAX_DIRECTORY = 80;

export type Unlock = () => Promise<void>;

/**
 * Locks a directory by listening on a socket in it. The kernel closes the socket when its process
 * dies, so no process id is involved and none can be mistaken for another.
 */
export async function lock(directory: string): Promise<Unlock> {
  const unlock = await (process.platform === "win32" ? claimPipe : claimSocket)(directory);
  if (unlock) return unlock;
  throw new HeadgateError(
    "QUEUE_LOCKED",
    `The file queue in ${directory} is already open, in this process or another`,
  );
}

async function claimSocket(directory: string): Promise<Unlock | undefined> {
  const long = Buffer.byteLength(directory) > MAX_DIRECTORY;
  const short = long ? `/tmp/headgate-${randomName()}` : directory;
  if (long) await symlink(directory, short);
  try {
    for (let tries = 0; tries < TRIES; tries++) {
      // Rivals that see each other both withdraw, and chance decides who is back first.
      if (tries > 0) await sleep(Math.random() * 10 * tries);
      const unlock = await tryClaim(directory, short);
      if (unlock) return unlock;
    }
    return undefined;
  } finally {
    if (long) await rm(short, { force: true });
  }
}

/** Each rival shows its claim before it looks for others, so at most one finds itself alone. */
async function tryClaim(directory: string, short: string): Promise<Unlock | undefined> {
  const id = randomName();
  const name = `${id}.lock`;
  const server = await listen(join(short, `${id}.new`));
  const unlock = () => rm(join(directory, name), { force: true }).finally(() => stop(server));
  let alone = false;
  try {
    // Named only now: between binding and listening it would look dead.
    await rename(join(directory, `${id}.new`), join(directory, name));
    for (const other of await readdir(directory)) {
      if (other === name || !/^[0-9a-f]{16}\.lock$/.test(other)) continue;
      if (await isHeld(join(short, other))) return undefined;
      await rm(join(directory, other), { force: true });
    }
    alone = true;
    return unlock;
  } finally {
    if (!alone) await unlock();
  }
}

async function claimPipe(directory: string): Promise<Unlock | undefined> {
  const path = (await realpath(directory)).toLowerCase();
  const id = createHash("sha256").update(path).digest("hex");
  try {
    const server = await listen(`\\\\.\\pipe\\headgate-${id}`);
    return () => stop(server);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") return undefined;
    throw error;
  }
}

function randomName(): string {
  return randomBytes(8).toString("hex");
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen({ path, exclusive: true }), "listening");
  return server.on("error", noop);
}

function stop(server: Server): Promise<void> {
  return new Promise((resolve) => server.close(() => resolve()));
}

function isHeld(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on("error", ({ code }: NodeJS.ErrnoException) =>
      resolve(code !== "ECONNREFUSED" && code !== "ENOENT"),
    );
  });
}
