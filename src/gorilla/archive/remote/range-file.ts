import { noop } from "../../../core/helpers/promises.js";
import type { RetryRule } from "../../../core/helpers/retry-rule.js";
import type { Source } from "../../../core/source.js";
import { inAttempts, type ReadProgress } from "../../../http/reading/attempts.js";
import { checkPart, notResumable } from "../../../http/reading/ranges.js";
import { RANGE_REFUSALS, type Version } from "../../../http/reading/ranges.js";
import type { Requester } from "../../../http/reading/request.js";
import { map } from "../../../operators/map.js";
import { forEach } from "../../../sinks/for-each.js";
import { from } from "../../../sources/from.js";
import type { RandomAccess } from "../reading/file.js";

/** A version of a file whose server answers `Range` requests. */
export type SizedVersion = Version & { size: number };

/** Requests exactly the bytes of each read. */
export function rangeFile(
  requester: Requester,
  rule: RetryRule,
  version: SizedVersion,
): RandomAccess {
  return {
    size: version.size,
    async read(start, end, signal) {
      const reading = new RangeReading(requester, version, start, end);
      const attempts = inAttempts(() => reading, rule, undefined);
      // A server may send less than was asked for.
      while (reading.filled < reading.bytes.length) {
        const before = reading.filled;
        await forEach(attempts, noop, { signal });
        if (reading.filled === before) throw notResumable("the server sent an empty range");
      }
      return reading.bytes;
    },
  };
}

/** Fills one range, over as many requests as it takes. */
class RangeReading implements ReadProgress<void> {
  failures = 0;
  filled = 0;
  readonly bytes: Uint8Array;
  readonly #requester: Requester;
  readonly #version: Version;
  readonly #start: number;

  constructor(requester: Requester, version: Version, start: number, end: number) {
    this.bytes = new Uint8Array(end - start);
    this.#requester = requester;
    this.#version = version;
    this.#start = start;
  }

  attempt(): Source<void> {
    // A connection may drop after its last byte.
    if (this.filled === this.bytes.length) return from<void>([]);
    const start = this.#start + this.filled;
    const headers = this.#requester.headers();
    // If-Range would need a preflight for another origin, and the answer shows a change without it.
    headers.set("range", `bytes=${start}-${this.#start + this.bytes.length - 1}`);
    const open = (response: Response): Response | undefined =>
      checkPart(response, this.#version, start).end > start ? response : undefined;
    return this.#requester
      .send(headers, open, RANGE_REFUSALS)
      .pipe(map((chunk) => this.#keep(chunk)));
  }

  #keep(chunk: Uint8Array): void {
    if (chunk.length > this.bytes.length - this.filled) {
      throw notResumable("the server sent more than the range that was asked for");
    }
    this.bytes.set(chunk, this.filled);
    this.filled += chunk.length;
    if (chunk.length > 0) this.failures = 0;
  }
}
