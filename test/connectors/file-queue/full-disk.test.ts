import { fstatSync, readdirSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { testFullDisk } from "./full-disk.js";
import { folder, skipSyncs, spyOnFiles } from "./support.js";

const blocksOf = (size) => Math.ceil(size / 4096);

// A mock of a disk that hands out whole blocks. system.services.ts runs the same on a real one.
testFullDisk(async () => {
  const directory = folder();
  let capacity = 16;
  const stat = (name) => statSync(join(directory, name), { throwIfNoEntry: false });
  const files = () => readdirSync(directory).flatMap((name) => stat(name) ?? []);
  const used = () => files().reduce((sum, { size }) => sum + blocksOf(size), 0);
  await skipSyncs();
  (await spyOnFiles("write")).mockImplementation(async function (bytes, from, length, position) {
    const { size, ino } = fstatSync(this.fd);
    const growth = blocksOf(position + length) - blocksOf(size);
    const grows = blocksOf(position + length) > blocksOf(position);
    if (grows && files().some((file) => file.ino === ino) && used() + growth > capacity) {
      throw Object.assign(new Error("No space left on device"), { code: "ENOSPC" });
    }
    return { bytesWritten: writeSync(this.fd, bytes, from, length, position) };
  });
  return { directory, exhaust: () => (capacity = Math.min(capacity, used())) };
});
