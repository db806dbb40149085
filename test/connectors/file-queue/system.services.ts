// These need root, to mount a tmpfs and to act as another user.
import { execFileSync } from "node:child_process";
import { appendFileSync, chmodSync, chownSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { testFullDisk } from "./full-disk.js";
import { filled, folder, opened } from "./support.js";

const NOBODY = 65534;

testFullDisk(() => {
  const root = folder();
  execFileSync("mount", ["-t", "tmpfs", "-o", "size=64k", "tmpfs", root]);
  onTestFinished(() => void execFileSync("umount", [root]));
  const exhaust = () =>
    expect(() => appendFileSync(join(root, "other"), Buffer.alloc(65 * 1024))).toThrow(/ENOSPC/);
  return { directory: join(root, "queue"), exhaust };
});

/** Opens the queue in a process that then exits without closing it, and returns how that went. */
function openAs(user, directory) {
  const program = `
    import { openFileQueue } from "headgate/file-queue";
    process.setuid(Number(process.argv[1]));
    console.log(await openFileQueue(process.argv[2]).then(() => "opened", (error) => error.message));
    process.exit();`;
  const args = ["--input-type=module", "-e", program, String(user), directory];
  return execFileSync(process.execPath, args, { cwd: import.meta.dirname, encoding: "utf8" });
}

async function queueOfNobody() {
  const directory = await filled([[1]]);
  for (const name of [".", ...readdirSync(directory)]) {
    chownSync(join(directory, name), NOBODY, NOBODY);
  }
  return directory;
}

const lockIn = (directory) =>
  join(
    directory,
    readdirSync(directory).find((name) => name.endsWith(".lock")),
  );

test.each(["its own", "a sticky"])(
  "another user's dead lock in %s directory is passed",
  async (kind) => {
    const directory = await queueOfNobody();
    if (kind === "a sticky") {
      chownSync(directory, 0, 0);
      chmodSync(directory, 0o1777);
    }
    expect(openAs(0, directory)).toMatch(/^opened/);
    expect(lockIn(directory)).toMatch(/\.lock$/);
    expect(openAs(NOBODY, directory)).toMatch(/^opened/);
  },
);

test("another user's live lock holds, and one that cannot be probed is named", async () => {
  const directory = await queueOfNobody();
  await opened(directory);
  expect(openAs(NOBODY, directory)).toMatch(/already open/);
  chmodSync(lockIn(directory), 0o755);
  expect(openAs(NOBODY, directory)).toContain(`may not connect to the lock ${lockIn(directory)}`);
});
