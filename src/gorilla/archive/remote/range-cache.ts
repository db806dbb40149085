import { onAbort } from "../../../core/helpers/abort.js";
import { concatBytes } from "../../../core/helpers/bytes.js";
import { now } from "../../../core/helpers/clock.js";
import { inMicrotask } from "../../../core/helpers/promises.js";
import { Queue } from "../../../core/helpers/queue.js";
import type { RandomAccess } from "../reading/file.js";
import { type Extent, Extents } from "./extents.js";
import { joinedGaps, withReadAhead } from "./request-plan.js";

const CAPACITY_BYTES = 2 ** 24;
/** What V8 takes for a piece besides its bytes, as an estimate. */
const PIECE_BYTES = 1024;
/** So that bytes which a server sent wrongly do not stay, and a change of the file is noticed. */
const MAX_AGE = 60_000;

/** The range of one request, which is on its way or has arrived. */
interface Piece extends Extent {
  readonly bytes: Promise<Uint8Array>;
  /** Set until the bytes have arrived. */
  request: AbortController | undefined;
  /** How many reads wait for it. */
  readers: number;
}

interface RangeRead extends Extent {
  readonly signal: AbortSignal | undefined;
  resolve(bytes: Uint8Array): void;
  reject(reason: unknown): void;
}

/** Lets the reads of a file share their requests, and keeps the latest answers. */
export class RangeCache implements RandomAccess {
  readonly size: number;
  readonly #file: RandomAccess;
  readonly #pieces = new Extents<Piece>();
  readonly #arrivals = new Queue<{ piece: Piece; time: number }>();
  #heldBytes = 0;
  /** The reads that have begun since the last microtask, which are served together. */
  readonly #batch: RangeRead[] = [];

  constructor(file: RandomAccess) {
    this.#file = file;
    this.size = file.size;
  }

  read(start: number, end: number, signal?: AbortSignal): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      if (this.#batch.length === 0) inMicrotask(() => this.#serve(this.#batch.splice(0)));
      this.#batch.push({ start, end, signal, resolve, reject });
    });
  }

  #serve(batch: RangeRead[]): void {
    for (const { signal, reject } of batch) if (signal?.aborted) reject(signal.reason);
    const reads = batch.filter(({ signal }) => !signal?.aborted);
    this.#evict();
    for (const wanted of joinedGaps(reads, this.#pieces)) {
      // The read-ahead of the last request may have covered some of it.
      for (const gap of this.#pieces.gapsIn(wanted)) {
        this.#request(withReadAhead(gap, this.#pieces, this.size));
      }
    }
    for (const read of reads) this.#answer(read);
  }

  #request({ start, end }: Extent): void {
    const request = new AbortController();
    const bytes = this.#file.read(start, end, request.signal);
    const piece: Piece = { start, end, bytes, request, readers: 0 };
    this.#pieces.add(piece);
    bytes.then(
      () => this.#keep(piece),
      () => this.#pieces.delete(piece),
    );
  }

  #answer({ start, end, signal, resolve, reject }: RangeRead): void {
    const pieces = this.#pieces.overlapping({ start, end });
    for (const piece of pieces) piece.readers++;
    const partOf = async (piece: Piece): Promise<Uint8Array> =>
      (await piece.bytes).subarray(Math.max(start - piece.start, 0), end - piece.start);
    const leave = (): void => pieces.splice(0).forEach((piece) => this.#release(piece));
    // It is a copy, so that a slow consumer of one frame does not hold on to a whole piece.
    const bytes = Promise.all(pieces.map(partOf)).then(concatBytes);
    const stopWatching = onAbort(signal, (reason) => {
      reject(reason);
      leave();
    });
    void bytes.then(resolve, reject).then(stopWatching).then(leave);
  }

  #release(piece: Piece): void {
    if (--piece.readers > 0 || !piece.request) return;
    this.#pieces.delete(piece);
    piece.request.abort();
  }

  #keep(piece: Piece): void {
    piece.request = undefined;
    this.#arrivals.push({ piece, time: now() });
    this.#heldBytes += costOf(piece);
    this.#evict();
  }

  #evict(): void {
    const expiry = now() - MAX_AGE;
    while (this.#heldBytes > CAPACITY_BYTES || (this.#arrivals.peek()?.time ?? Infinity) < expiry) {
      const { piece } = this.#arrivals.shift();
      this.#pieces.delete(piece);
      this.#heldBytes -= costOf(piece);
    }
  }
}

function costOf({ start, end }: Extent): number {
  return end - start + PIECE_BYTES;
}
