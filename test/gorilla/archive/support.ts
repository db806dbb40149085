import { forEach, from, toArray } from "headgate";
import { archiveDecode, archiveEncode, openArchive } from "headgate/gorilla";

/** `points` readings of each of `count` series on one clock, in order of time. */
export function readingsOf(count, points, seed = 0) {
  return Array.from({ length: count * points }, (_, i) => [
    `sensor ${i % count}`,
    60 * Math.floor(i / count),
    Math.sin(seed + i),
  ]);
}

export async function encode(readings, options = {}) {
  return new Uint8Array(
    Buffer.concat(await toArray(from([readings]).pipe(archiveEncode(options)))),
  );
}

/** The points of each series, by name. */
export function bySeries(readings) {
  const series = new Map();
  for (const [name, ...point] of readings) {
    if (!series.has(name)) series.set(name, []);
    series.get(name).push(point);
  }
  return series;
}

/** What a source delivers, and the error that ends it, if any. */
export async function outcomeOf(source) {
  const events = [];
  try {
    await forEach(source, (event) => void events.push(event));
  } catch (error) {
    return { events, error };
  }
  return { events, error: undefined };
}

export const decode = (chunks, options = {}) =>
  outcomeOf(from(chunks).pipe(archiveDecode(options)));

/** The points of each series of an open archive, by name. */
export async function readAll(archive, options = {}) {
  const series = new Map();
  for (const { name } of archive.series) {
    series.set(name, await toArray(archive.read(name, options)));
  }
  return series;
}

export const openAndRead = async (input, options = {}) =>
  readAll(await openArchive(input, options));

/** A file handle over `bytes` that counts what is read through it. */
export function countingHandle(bytes) {
  const handle = {
    bytesRead: 0,
    stat: async () => ({ size: bytes.length }),
    async read(buffer, offset, length, position) {
      const part = bytes.subarray(position, position + length);
      buffer.set(part, offset);
      handle.bytesRead += part.length;
      return { bytesRead: part.length };
    },
  };
  return handle;
}

/** The kind and the extent of each frame of a sound file. */
export function framesOf(bytes) {
  const frames = [];
  for (let start = 5; start < bytes.length; start = frames.at(-1).end) {
    let length = 0;
    for (let i = 0, more = true; more; i++) {
      length += (bytes[start + 2 + i] & 127) * 128 ** i;
      more = bytes[start + 2 + i] > 127;
    }
    frames.push({ kind: bytes[start + 1], start, end: start + bytes[start] + length });
  }
  return frames;
}
