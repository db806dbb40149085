import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmod, readdir, realpath, rename, rm, symlink } from "node:fs/promises";
import { connect, createServer, type Server } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { HeadgateError } from "../../core/helpers/errors.js";
import { noop, quietly } from "../../core/helpers/promises.js";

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
    // Connecting takes write permission, and every user must be able to tell if this one is dead.
    await quietly(() => chmod(join(directory, `${id}.new`), 0o666));
    // Named only now: between binding and listening it would look dead.
    await rename(join(directory, `${id}.new`), join(directory, name));
    for (const other of await readdir(directory)) {
      if (other === name || !/^[0-9a-f]{16}\.lock$/.test(other)) continue;
      const state = await probe(join(short, other));
      if (state === "held") return undefined;
      if (state === "forbidden") throw forbiddenError(join(directory, other));
      // A sticky directory keeps another user's file, but a dead lock holds nothing.
      await quietly(() => rm(join(directory, other)));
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

function probe(path: string): Promise<"held" | "dead" | "forbidden"> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve("held");
    });
    socket.on("error", ({ code }: NodeJS.ErrnoException) => {
      if (code === "ECONNREFUSED" || code === "ENOENT") resolve("dead");
      else resolve(code === "EACCES" ? "forbidden" : "held");
    });
  });
}

/** Taking a lock that may be alive would let two processes write over each other's records. */
function forbiddenError(file: string): HeadgateError {
  return new HeadgateError(
    "QUEUE_LOCKED",
    `This user may not connect to the lock ${file}, so it cannot tell whether its holder is ` +
      `alive. If no process has the queue open, delete that file.`,
  );
}
