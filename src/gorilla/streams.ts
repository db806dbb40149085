import { toTransformStream } from "../web/transform-stream.js";
import { gorillaDecodeAs } from "./gorilla-decode.js";
import { gorillaEncodeAs } from "./gorilla-encode.js";
import type { GorillaDecodeOptions, GorillaEncodeOptions } from "./options.js";
import type { Bytes, Decoded, EncoderChunk, OutputMode, TimestampMode } from "./types.js";

/**
 * {@link gorillaEncode} as a transform stream. Each chunk is a point, an array of points or
 * columns. With `flushInterval`, a live feed works as the body of a `Response`.
 *
 * @example
 * ```ts
 * import { toReadableStream } from "headgate";
 * import { decompress, GorillaEncoderStream, type Point } from "headgate/gorilla";
 *
 * const points: Point[] = [[60, 20.5]];
 * const response = new Response(toReadableStream(points).pipeThrough(new GorillaEncoderStream()));
 * console.log(decompress(await response.arrayBuffer())); // => [ [ 60, 20.5 ] ]
 * ```
 */
export class GorillaEncoderStream {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly writable: WritableStream<EncoderChunk>;

  constructor(options: GorillaEncodeOptions = {}) {
    const { readable, writable } = toTransformStream(
      gorillaEncodeAs("GorillaEncoderStream", options),
    );
    this.readable = readable;
    this.writable = writable;
  }
}

/**
 * {@link gorillaDecode} as a transform stream. It takes bytes cut anywhere, and delivers the good
 * blocks before an error.
 *
 * @example
 * ```ts
 * import { compress, GorillaDecoderStream } from "headgate/gorilla";
 *
 * const file = new Blob([compress([[60, 20.5]])]);
 * for await (const [timestamp, value] of file.stream().pipeThrough(new GorillaDecoderStream())) {
 *   console.log(timestamp / 60, value); // => 1 20.5
 * }
 * ```
 */
export class GorillaDecoderStream<
  M extends TimestampMode = "number",
  O extends OutputMode = "points",
> {
  readonly readable: ReadableStream<Decoded<NoInfer<M>, NoInfer<O>>>;
  readonly writable: WritableStream<Bytes>;

  constructor(options: GorillaDecodeOptions<M, O> = {}) {
    const { readable, writable } = toTransformStream(
      gorillaDecodeAs("GorillaDecoderStream", options),
    );
    this.readable = readable;
    this.writable = writable;
  }
}
