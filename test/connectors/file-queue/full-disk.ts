import { readdirSync } from "node:fs";
import { rescueFileQueue } from "headgate/file-queue";
import { expect, test } from "vitest";
import { folder, next, opened, range, rest } from "./support.js";

const value = (n) => String(n).padEnd(200);
const markersIn = (directory) => readdirSync(directory).filter((name) => name.endsWith(".acked"));

async function fill(queue) {
  for (let n = 0; ; n++) {
    const error = await queue.write(value(n)).catch((reason) => reason);
    if (!error) continue;
    expect(error.code).toBe("ENOSPC");
    expect(n).toBeGreaterThan(150);
    return n;
  }
}

/**
 * @param smallDisk - Makes a disk of 64 KiB, and returns a `directory` on it and `exhaust`, which
 * takes whatever space is free, as another program would.
 */
export function testFullDisk(smallDisk) {
  async function full(options) {
    const disk = await smallDisk();
    const queue = await opened(disk.directory, options);
    const count = await fill(queue);
    disk.exhaust();
    return { ...disk, queue, count };
  }

  test.each([2 ** 24, 8192])("drains and fills again, in segments of %i", async (segmentSize) => {
    const { directory, queue } = await full({ segmentSize });
    for await (const message of queue.messages({ follow: false })) await message.ack();
    expect(queue.stats().pending).toBe(0);
    expect(markersIn(directory)).toEqual([]);
    const count = await fill(queue);
    await queue.close();
    expect(await rest(await opened(directory))).toEqual(range(count).map(value));
  });

  test("keeps acknowledgements in any order, through reopening and a rescue", async () => {
    const { directory, queue, count } = await full();
    const kept = range(count).filter((n) => n % 10 === 0);
    for (const message of (await next(queue, count)).reverse()) {
      if (!kept.includes(Number(message.data))) await message.ack();
    }
    await queue.close();
    expect(markersIn(directory).length).toBeGreaterThan(1);
    expect(markersIn(directory).length).toBeLessThanOrEqual(kept.length);
    expect(await rescueFileQueue(directory, folder())).toEqual({
      rescued: kept.length,
      damage: [],
    });
    expect(await rest(await opened(directory))).toEqual(kept.map(value));
  });

  test("reopens and purges when not even one acknowledgement fits", async () => {
    const { directory, queue, count, exhaust } = await full();
    for (const message of await next(queue, 100)) await message.ack();
    await queue.close();
    exhaust();
    const again = await opened(directory);
    expect(again.stats().pending).toBe(count - 100);
    await again.purge();
    await again.write("new");
    expect(markersIn(directory)).toEqual([]);
    expect(await next(again)).toMatchObject([{ data: "new", metadata: { sequence: count + 1 } }]);
  });

  test("a write takes the space of records that were acknowledged earlier", async () => {
    const { directory, exhaust } = await smallDisk();
    const queue = await opened(directory);
    await queue.write("x".repeat(30_000));
    await (await next(queue))[0].ack();
    exhaust();
    await queue.write("y".repeat(20_000));
    expect(await rest(queue)).toEqual(["y".repeat(20_000)]);
  });

  test("opens with no space at all, and refuses only writes", async () => {
    const { directory, exhaust } = await smallDisk();
    exhaust();
    const queue = await opened(directory);
    await expect(queue.write(1)).rejects.toMatchObject({ code: "ENOSPC" });
    await queue.purge();
    expect(await rest(queue)).toEqual([]);
  });
}
