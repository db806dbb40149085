import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateSetDictionary,
  ZStream,
} from "pako";
import { corrupt } from "./errors.js";
import { type ByteCursor, MAX_PIECE, type Parser } from "./member-reader.js";

/** zlib's way to ask for no framing and a window of 32 KiB. */
const RAW_WINDOW_BITS = -15;

/** All streams share it, since each step's output is copied out at once. */
let scratch: Uint8Array<ArrayBuffer> | undefined;

/**
 * Inflates one raw deflate stream (RFC 1951), and leaves `input` at the byte after it. The format
 * has no checksum, so only damage that breaks its structure is an error. pako is a port of zlib, and
 * so refuses the same data as `node:zlib`, which fflate's inflater does not.
 */
export function* inflateRaw(input: ByteCursor, dictionary?: Uint8Array): Parser {
  const stream = new ZStream();
  zlibInflateInit2(stream, RAW_WINDOW_BITS);
  if (dictionary) zlibInflateSetDictionary(stream, dictionary);
  stream.output = scratch ??= new Uint8Array(MAX_PIECE);

  for (;;) {
    stream.input = input.bytes;
    stream.next_in = 0;
    stream.avail_in = input.bytes.length;
    stream.next_out = 0;
    stream.avail_out = MAX_PIECE;
    const status = zlibInflate(stream, Z_NO_FLUSH);
    input.take(stream.next_in);

    if (stream.next_out > 0) yield stream.output.slice(0, stream.next_out);
    if (status === Z_STREAM_END) return;
    // Z_BUF_ERROR says only that there was nothing to do.
    if (status !== Z_OK && status !== Z_BUF_ERROR) throw corrupt("deflate", stream.msg);
    const hasMoreOutput = stream.avail_out === 0;
    while (!hasMoreOutput && input.bytes.length === 0) yield;
  }
}
