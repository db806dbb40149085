import { toTransformStream } from "../../web/transform-stream.js";
import type { Bytes, OutputMode, TimestampMode } from "../types.js";
import { archiveDecodeAs } from "./archive-decode.js";
import { archiveEncodeAs } from "./archive-encode.js";
import type { ArchiveDecodeOptions, ArchiveEncodeOptions } from "./options.js";
import type { ArchiveChunk, DecodedReading } from "./types.js";

/**
 * {@link archiveEncode} as a transform stream. Each chunk is a reading or an array of readings. With
 * `flushInterval`, a live feed works as the body of a `Response`.
 *
 * @example
 * ```ts
 * import { toReadableStream } from "headgate";
 * import { ArchiveEncoderStream, openArchive, type Reading } from "headgate/gorilla";
 *
 * const readings: Reading[] = [["boiler", 60, 71.5]];
 * const response = new Response(toReadableStream(readings).pipeThrough(new ArchiveEncoderStream()));
 * const archive = await openArchive(await response.blob());
 * console.log(archive.series[0].name); // => boiler
 * ```
 */
export class ArchiveEncoderStream {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly writable: WritableStream<ArchiveChunk>;

  constructor(options: ArchiveEncodeOptions = {}) {
    const { readable, writable } = toTransformStream(
      archiveEncodeAs("ArchiveEncoderStream", options),
    );
    this.readable = readable;
    this.writable = writable;
  }
}

/**
 * {@link archiveDecode} as a transform stream. It takes bytes cut anywhere, and delivers the good
 * blocks before an error.
 *
 * @example
 * ```ts
 * import { from, toArray } from "headgate";
 * import { ArchiveDecoderStream, archiveEncode } from "headgate/gorilla";
 *
 * const file = new Blob(await toArray(from([["boiler", 60, 71.5]]).pipe(archiveEncode())));
 * for await (const [series, , value] of file.stream().pipeThrough(new ArchiveDecoderStream())) {
 *   console.log(series, value); // => boiler 71.5
 * }
 * ```
 */
export class ArchiveDecoderStream<
  M extends TimestampMode = "number",
  O extends OutputMode = "points",
> {
  readonly readable: ReadableStream<DecodedReading<NoInfer<M>, NoInfer<O>>>;
  readonly writable: WritableStream<Bytes>;

  constructor(options: ArchiveDecodeOptions<M, O> = {}) {
    const { readable, writable } = toTransformStream(
      archiveDecodeAs("ArchiveDecoderStream", options),
    );
    this.readable = readable;
    this.writable = writable;
  }
}
