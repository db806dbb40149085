import { createReadStream, createWriteStream } from "node:fs";
import { appendFile, open } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { asyncMap, batch, from, type Input, toReadableStream } from "headgate";
import { GorillaDecoderStream, GorillaEncoderStream, type Point } from "headgate/gorilla";

const POINT_BYTES = 16;

/** An archive in the making, and a plain copy of its points to check it against. */
export interface Draft {
  archive: string;
  plain: string;
}

/** Writes both files. Points are asked for only as fast as the disk takes them. */
export async function store(points: Input<Point<bigint>>, draft: Draft): Promise<void> {
  const copy = async (page: Point<bigint>[]): Promise<Point<bigint>[]> => {
    await appendFile(draft.plain, toBytes(page));
    return page;
  };
  const pages = from(points).pipe(batch({ size: 4096 }), asyncMap(copy, { concurrency: 1 }));
  const encoded = toReadableStream(pages).pipeThrough(new GorillaEncoderStream());
  await pipeline(encoded, createWriteStream(draft.archive, { flush: true }));
}

/** Decodes the archive and compares every bit with the plain copy. Returns the number of points. */
export async function verify(draft: Draft, onPoints: (count: number) => void): Promise<number> {
  const plain = await open(draft.plain);
  try {
    const decoder = new GorillaDecoderStream({ timestamps: "bigint", output: "columns" });
    const blocks = toReadableStream<Buffer>(createReadStream(draft.archive)).pipeThrough(decoder);
    let count = 0;
    for await (const { timestamps, values } of blocks) {
      const decoded = toBytes(Array.from(timestamps, (timestamp, i) => [timestamp, values[i]]));
      const { buffer, bytesRead } = await plain.read(
        Buffer.alloc(decoded.length),
        0,
        decoded.length,
      );
      if (!decoded.equals(buffer.subarray(0, bytesRead))) {
        throw new Error(`the archive differs from the input in the block after point ${count}`);
      }
      count += values.length;
      onPoints(values.length);
    }
    if (count * POINT_BYTES !== (await plain.stat()).size) {
      throw new Error(`the archive ends early, after point ${count}`);
    }
    return count;
  } finally {
    await plain.close();
  }
}

function toBytes(points: readonly Point<bigint>[]): Buffer {
  const bytes = Buffer.alloc(points.length * POINT_BYTES);
  points.forEach(([timestamp, value], index) => {
    bytes.writeBigInt64LE(timestamp, index * POINT_BYTES);
    bytes.writeDoubleLE(value, index * POINT_BYTES + 8);
  });
  return bytes;
}
