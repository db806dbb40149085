import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { type Bytes, toBytes } from "../core/helpers/bytes.js";
import type { Operator } from "../core/source.js";
import { stage } from "../operators/stage.js";
import { stepwise } from "../operators/stepwise.js";
import type { Coder } from "./backend.js";
import { chooseBackend } from "./choose-backend.js";
import { outputCounter } from "./limit.js";
import { checkSettings, type DeflateOptions, ZLIB_OPTIONS, type ZlibOptions } from "./options.js";

/**
 * Compresses a stream of bytes. It takes a chunk only when there is demand. If the source fails,
 * what it had sent is flushed but the stream gets no end, so it cannot pass for complete.
 *
 * @example
 * ```ts
 * import { gunzipSync } from "node:zlib";
 * import { from, toArray } from "headgate";
 * import { deflate } from "headgate/zlib";
 *
 * const pieces = await toArray(from(new Response("hello")).pipe(deflate({ format: "gzip" })));
 * console.log(gunzipSync(Buffer.concat(pieces)).toString()); // => hello
 * ```
 */
export function deflate(options: DeflateOptions = {}): Operator<Bytes, Uint8Array<ArrayBuffer>> {
  return deflateAs("deflate", options);
}

/** {@link deflate}, under the name that its warnings give. */
export function deflateAs(
  caller: string,
  options: DeflateOptions,
): Operator<Bytes, Uint8Array<ArrayBuffer>> {
  warnOfUnknownOptions(caller, options, { ...ZLIB_OPTIONS, flush: true });
  const settings = checkSettings(options);
  const backend = chooseBackend(settings);
  return coding(() => backend.deflater(settings));
}

/**
 * Decompresses a stream of bytes, cut anywhere, in pieces of at most 256 KiB and only as they are
 * asked for. gzip may have several members, and zero padding after each.
 *
 * Damage, truncation and bytes after the end are errors. A checksum comes last, so trust the output
 * only once the stream has completed.
 *
 * @example
 * ```ts
 * import { gzipSync } from "node:zlib";
 * import { from, lines, toArray } from "headgate";
 * import { inflate } from "headgate/zlib";
 *
 * const text = from([gzipSync("a\nb\n")]).pipe(inflate({ format: "gzip" }), lines());
 * console.log(await toArray(text)); // => [ 'a', 'b' ]
 * ```
 */
export function inflate(options: ZlibOptions = {}): Operator<Bytes, Uint8Array<ArrayBuffer>> {
  return inflateAs("inflate", options);
}

/** {@link inflate}, under the name that its warnings give. */
export function inflateAs(
  caller: string,
  options: ZlibOptions,
): Operator<Bytes, Uint8Array<ArrayBuffer>> {
  warnOfUnknownOptions(caller, options, ZLIB_OPTIONS);
  const settings = checkSettings(options);
  const backend = chooseBackend(settings);
  const inflating = coding(() => backend.inflater(settings));
  const { maxOutputBytes = Infinity } = settings;
  const counting = stepwise<Uint8Array<ArrayBuffer>, Uint8Array<ArrayBuffer>>(() => ({
    kind: "map",
    call: outputCounter(maxOutputBytes),
  }));
  return (source) => counting(inflating(source));
}

function coding(init: () => Coder): Operator<Bytes, Uint8Array<ArrayBuffer>> {
  return stage<Bytes, Uint8Array, Coder>({
    init,
    handle: (chunk, coder) => coder.push(toBytes(chunk)),
    flush: (coder, { failed }) => (failed ? coder.flush() : coder.end()),
    flushOnError: true,
    close: (coder) => coder.close(),
  }) as Operator<Bytes, Uint8Array<ArrayBuffer>>;
}
