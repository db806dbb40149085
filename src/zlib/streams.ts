import type { Bytes } from "../core/helpers/bytes.js";
import { toTransformStream } from "../web/transform-stream.js";
import { deflateAs, inflateAs } from "./operators.js";
import type { DeflateOptions, ZlibOptions } from "./options.js";

/**
 * {@link deflate} as a transform stream. A chunk's buffer may be reused once its write has resolved.
 *
 * @example
 * ```ts
 * import { DeflateStream } from "headgate/zlib";
 *
 * const packed = new Blob(["hello"]).stream().pipeThrough(new DeflateStream({ format: "gzip" }));
 * const text = new Response(packed.pipeThrough(new DecompressionStream("gzip"))).text();
 * console.log(await text); // => hello
 * ```
 */
export class DeflateStream {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly writable: WritableStream<Bytes>;

  constructor(options: DeflateOptions = {}) {
    ({ readable: this.readable, writable: this.writable } = toTransformStream(
      deflateAs("DeflateStream", options),
    ));
  }
}

/**
 * {@link inflate} as a transform stream. A chunk's buffer may be reused once its write has resolved.
 *
 * @example
 * ```ts
 * import { InflateStream } from "headgate/zlib";
 *
 * const packed = new Blob(["hello"]).stream().pipeThrough(new CompressionStream("deflate"));
 * const text = new Response(packed.pipeThrough(new InflateStream({ maxOutputBytes: 1000 }))).text();
 * console.log(await text); // => hello
 * ```
 */
export class InflateStream {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly writable: WritableStream<Bytes>;

  constructor(options: ZlibOptions = {}) {
    ({ readable: this.readable, writable: this.writable } = toTransformStream(
      inflateAs("InflateStream", options),
    ));
  }
}
