import type { Awaitable } from "../core/helpers/promises.js";
import type { DeflateSettings } from "./options.js";

/** Output of at most 256 KiB a piece, made only as it is read. The pieces are the reader's own. */
export type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** One stream in one direction. Each result must be read to its end before the next call. */
export interface Coder {
  push(bytes: Uint8Array): Pieces;
  /** A shorter way to all the pieces of `push`, where the input bounds them. */
  pushWhole?(bytes: Uint8Array): Awaitable<Uint8Array[]>;
  /** Makes all input so far decodable, without ending the stream. */
  flush(): Pieces;
  /** Writes the end of the stream, or checks that it has been read. */
  end(): Pieces;
  close(): void;
}

export interface Backend {
  deflater(settings: DeflateSettings): Coder;
  inflater(settings: DeflateSettings): Coder;
}
