import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import type { CancelTimer } from "../core/helpers/clock.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { checkTimeout } from "../core/helpers/options.js";
import { type Ending, failure } from "../core/protocol/contract.js";
import type { Operator } from "../core/source.js";
import { operate } from "../operators/operate.js";
import { COMPRESS_OPTIONS, type GorillaEncodeOptions, writeSettings } from "./options.js";
import { isSeries, SeriesEncoder } from "./series-encoder.js";
import type { EncoderChunk } from "./types.js";

type FrameBytes = Uint8Array<ArrayBuffer>;

/**
 * Encodes a stream as one Gorilla file. Each event is a point, an array of points or columns.
 *
 * It emits a block once that has `blockSize` points or its first has waited for `flushInterval`,
 * and holds about one block. If the source fails or a point is invalid, the points before are still
 * written, but the end marker is not, so the file cannot pass for complete. Cancelling drops the
 * unfinished block.
 *
 * @example
 * ```ts
 * import { from, map, toArray } from "headgate";
 * import { gorillaDecode, gorillaEncode, type Point } from "headgate/gorilla";
 *
 * const bytes = from([1, 2]).pipe(
 *   map((n): Point => [n * 60, n / 4]),
 *   gorillaEncode({ flushInterval: 1000 }),
 * );
 * console.log(await toArray(bytes.pipe(gorillaDecode()))); // => [ [ 60, 0.25 ], [ 120, 0.5 ] ]
 * ```
 */
export function gorillaEncode(
  options: GorillaEncodeOptions = {},
): Operator<EncoderChunk, Uint8Array<ArrayBuffer>> {
  return gorillaEncodeAs("gorillaEncode", options);
}

/** {@link gorillaEncode}, under the name that its warnings give. */
export function gorillaEncodeAs(
  caller: string,
  options: GorillaEncodeOptions,
): Operator<EncoderChunk, Uint8Array<ArrayBuffer>> {
  warnOfUnknownOptions(caller, options, { ...COMPRESS_OPTIONS, flushInterval: true });
  const settings = writeSettings(options);
  const flushInterval = checkTimeout("flushInterval", options.flushInterval);

  return operate((outlet, upstream) => {
    /** Frames wait here until the encoder has returned, so that no subscriber can re-enter it. */
    const frames: FrameBytes[] = [];
    const encoder = new SeriesEncoder(settings, (frame) => frames.push(frame));
    let lonePoints = false;
    let cancelTimer: CancelTimer | undefined;

    const stopTimer = (): void => {
      cancelTimer?.();
      cancelTimer = undefined;
    };

    const ended = (ending: Ending): void => {
      try {
        if (ending.failed) encoder.flush();
        else encoder.end();
      } catch (reason) {
        // An `onBlock` that throws must not hide an earlier error.
        if (!ending.failed) ending = failure(reason);
      }
      outlet.end(ending, frames.splice(0));
    };

    const encode = (work: () => void): void => {
      try {
        work();
      } catch (reason) {
        return ended(failure(reason));
      }
      if (frames.length > 0) stopTimer();
      if (flushInterval !== undefined && encoder.pending > 0) {
        cancelTimer ??= outlet.clock.after(flushInterval, () => encode(() => encoder.flush()));
      }
      outlet.emit(frames.splice(0));
    };

    return {
      receive: (chunks) =>
        encode(() => {
          for (const chunk of chunks) {
            lonePoints = !isSeries(chunk);
            if (isSeries(chunk)) encoder.addSeries(chunk);
            else encoder.addPoint(chunk);
          }
        }),
      ended,
      pull() {
        if (outlet.wanted() === 0 || upstream.owed > 0) return;
        // A series may be of any length, so only lone points are asked for in bulk.
        upstream.askUpTo(lonePoints ? Math.min(encoder.room, DEFAULT_MAX_DEMAND) : 1);
      },
      cleanUp: stopTimer,
    };
  });
}
