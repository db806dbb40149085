import { Deflate, type DeflateOptions } from "fflate";
import { concatBytes } from "../core/helpers/bytes.js";
import { adler32 } from "./adler32.js";
import type { Coder } from "./backend.js";
import { crc32 } from "./crc32.js";
import { gzipHeader, gzipTrailer } from "./gzip-framing.js";
import type { DeflateSettings } from "./options.js";
import { zlibChecksum, zlibHeader } from "./zlib-framing.js";

/** fflate deflates all it is given at once. Slices keep each step, and its buffer, small. */
const SLICE = 64 * 1024;

/** Deflates through fflate. */
export class FflateDeflater implements Coder {
  readonly #settings: DeflateSettings;
  readonly #deflate: Deflate;
  readonly #output: Uint8Array[] = [];
  #checksum: number;
  #length = 0;

  constructor(settings: DeflateSettings) {
    this.#settings = settings;
    const { format, level, memLevel, dictionary } = settings;
    // Its hash table has 2^(12 + mem) entries.
    const options = { level, mem: memLevel >> 1, dictionary } as DeflateOptions;
    this.#deflate = new Deflate(options, (bytes) => this.#output.push(bytes));
    this.#checksum = format === "zlib" ? 1 : 0;
    if (format !== "raw")
      this.#output.push(format === "zlib" ? zlibHeader(level, dictionary) : gzipHeader());
  }

  *push(bytes: Uint8Array): Generator<Uint8Array> {
    const { format, flush } = this.#settings;
    for (let start = 0; start < bytes.length; start += SLICE) {
      if (start > 0) yield* this.#takeOutput();
      const slice = bytes.subarray(start, start + SLICE);
      if (format !== "raw")
        this.#checksum = (format === "zlib" ? adler32 : crc32)(slice, this.#checksum);
      this.#length += slice.length;
      this.#deflate.push(slice);
    }
    yield* flush ? this.flush() : this.#takeOutput();
  }

  flush(): Uint8Array[] {
    this.#deflate.flush(true);
    return this.#takeOutput();
  }

  end(): Uint8Array[] {
    const { format } = this.#settings;
    this.#deflate.push(new Uint8Array(0), true);
    if (format === "zlib") this.#output.push(zlibChecksum(this.#checksum));
    if (format === "gzip") this.#output.push(gzipTrailer(this.#checksum, this.#length));
    return this.#takeOutput();
  }

  close(): void {
    this.#output.length = 0;
  }

  #takeOutput(): Uint8Array[] {
    const piece = concatBytes(this.#output.splice(0));
    return piece.length > 0 ? [piece] : [];
  }
}
