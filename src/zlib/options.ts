import { type Bytes, toBytes } from "../core/helpers/bytes.js";
import type { OptionNames } from "../core/helpers/option-names.js";
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkLimit,
  checkOptions,
  invalidOption,
} from "../core/helpers/options.js";

/** Options for both directions, so that one object can serve both ends. */
export interface ZlibOptions {
  /**
   * The framing. `"raw"` has no checksum, so damage to it can pass unnoticed.
   * @defaultValue "zlib"
   */
  format?: "zlib" | "gzip" | "raw";
  /**
   * `"auto"` is `node:zlib` on Node, and `"fflate"` elsewhere, which is plain JavaScript: fflate
   * deflates, and pako inflates. Browser bundles leave `node:zlib` out.
   *
   * Node sends each chunk to its thread pool, so join tiny chunks first or choose fflate, which
   * works on the calling thread.
   * @defaultValue "auto"
   */
  backend?: "auto" | "fflate" | "node";
  /**
   * From 0, which only stores, to 9, the smallest.
   * @defaultValue 6
   */
  level?: number;
  /**
   * From 1 to 9: how much memory the search for matches takes.
   * @defaultValue 8
   */
  memLevel?: number;
  /**
   * From 9 to 15: the history is 2^windowBits bytes. The fflate backend refuses this option. Below
   * 15, whether Node notices a match beyond the window depends on where the chunks are split.
   * @defaultValue 15
   */
  windowBits?: number;
  /**
   * How matches are sought. The fflate backend refuses this option.
   * @defaultValue "default"
   */
  strategy?: "default" | "filtered" | "huffman-only" | "rle" | "fixed";
  /** Bytes that the history starts with. Both ends need the same. Not for gzip. */
  dictionary?: Bytes;
  /**
   * More inflated output than this is a `LIMIT_EXCEEDED` error. Set it for input that you do not
   * trust. Input that is also damaged may get either error.
   * @defaultValue no limit for a stream, and 256 MiB for each message of a context
   */
  maxOutputBytes?: number;
}

export const ZLIB_OPTIONS = {
  format: true,
  backend: true,
  level: true,
  memLevel: true,
  windowBits: true,
  strategy: true,
  dictionary: true,
  maxOutputBytes: true,
} satisfies OptionNames<ZlibOptions>;

/** Options for `deflate` and `DeflateStream`. */
export interface DeflateOptions extends ZlibOptions {
  /**
   * Whether each chunk is flushed, so that the other side can read all of it at once.
   * @defaultValue false
   */
  flush?: boolean;
}

export const STRATEGIES = ["default", "filtered", "huffman-only", "rle", "fixed"] as const;

/** Checked {@link DeflateOptions}. */
export interface DeflateSettings
  extends
    Required<Pick<DeflateOptions, "format" | "backend" | "level" | "memLevel" | "flush">>,
    Pick<ZlibOptions, "windowBits" | "strategy" | "maxOutputBytes"> {
  dictionary: Uint8Array | undefined;
}

export function checkSettings(options: DeflateOptions): DeflateSettings {
  const {
    format = "zlib",
    backend = "auto",
    level = 6,
    memLevel = 8,
    flush = false,
  } = checkOptions(options);
  const { windowBits, strategy, dictionary, maxOutputBytes } = options;
  if (windowBits !== undefined) checkInteger("windowBits", windowBits, 9, 15);
  if (strategy !== undefined) checkChoice("strategy", strategy, STRATEGIES);
  if (maxOutputBytes !== undefined) checkLimit("maxOutputBytes", maxOutputBytes, 0);
  return {
    format: checkChoice("format", format, ["zlib", "gzip", "raw"]),
    backend: checkChoice("backend", backend, ["auto", "fflate", "node"]),
    level: checkInteger("level", level, 0, 9),
    memLevel: checkInteger("memLevel", memLevel, 1, 9),
    flush: checkBoolean("flush", flush),
    windowBits,
    strategy,
    maxOutputBytes,
    dictionary: dictionary === undefined ? undefined : copyDictionary(dictionary, format),
  };
}

function copyDictionary(dictionary: Bytes, format: string): Uint8Array | undefined {
  if (format === "gzip") throw invalidOption("dictionary", "left out for gzip", dictionary);
  if (typeof dictionary?.byteLength !== "number")
    throw invalidOption("dictionary", "bytes", dictionary);
  return dictionary.byteLength > 0 ? toBytes(dictionary).slice() : undefined;
}
