import { createHash, type Hash } from "node:crypto";
import type { ParsedPoint } from "../parse/pass.js";

/** A SHA-256 of each series' points, in order. How the series are interleaved does not count. */
export class Digests {
  points = 0;
  readonly #hashes = new Map<string, Hash>();
  /** A timestamp, a value, and whether the value is an integer. */
  readonly #point = Buffer.alloc(17);

  add([series, timestamp, value]: ParsedPoint): void {
    const hashes = this.#hashes;
    const point = this.#point;
    point.writeBigInt64LE(timestamp, 0);
    if (typeof value === "bigint") point.writeBigInt64LE(value, 8);
    else point.writeDoubleLE(value, 8);
    point[16] = Number(typeof value === "bigint");
    hashes.set(series, (hashes.get(series) ?? createHash("sha256")).update(point));
    this.points++;
  }

  /** The name of a series that is not the same in both, if there is one. */
  findDifference(other: Digests): string | undefined {
    const names = new Set([...this.#hashes.keys(), ...other.#hashes.keys()]);
    return [...names].find((name) => this.#digestOf(name) !== other.#digestOf(name));
  }

  #digestOf(series: string): string | undefined {
    return this.#hashes.get(series)?.copy().digest("hex");
  }
}
