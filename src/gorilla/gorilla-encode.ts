import type { CancelTimer } from "../core/clock.js";
import { DEFAULT_MAX_DEMAND } from "../core/demand.js";
import { checkTimeout } from "../core/options.js";
import type { Ending, Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "../operators/operate.js";
import { type GorillaEncodeOptions, type WriteSettings, writeSettings } from "./options.js";
import { isSeries, SeriesEncoder } from "./series-encoder.js";
import type { EncoderChunk } from "./types.js";

type Frame = Uint8Array<ArrayBuffer>;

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
  const settings = writeSettings(options);
  const flushInterval = checkTimeout("flushInterval", options.flushInterval);
  return operate((subscriber) => new EncodeRelay(subscriber, settings, flushInterval));
}

class EncodeRelay extends Relay<EncoderChunk, Frame> {
  private readonly encoder: SeriesEncoder;
  /** Frames wait here until the encoder has returned, so that no subscriber can re-enter it. */
  private readonly frames: Frame[] = [];
  private lonePoints = false;
  private cancelTimer: CancelTimer | undefined;

  constructor(
    subscriber: Subscriber<Frame>,
    settings: WriteSettings,
    private readonly flushInterval: number | undefined,
  ) {
    super(subscriber);
    this.encoder = new SeriesEncoder(settings, (frame) => this.frames.push(frame));
  }

  protected override pull(): void {
    if (this.wanted === 0 || this.outstanding > 0) return;
    // A series may be of any length, so only lone points are asked for in bulk.
    this.ask(this.lonePoints ? Math.min(this.encoder.room, DEFAULT_MAX_DEMAND) : 1);
  }

  protected receive(chunks: readonly EncoderChunk[]): void {
    try {
      for (const chunk of chunks) {
        this.lonePoints = !isSeries(chunk);
        if (isSeries(chunk)) this.encoder.addSeries(chunk);
        else this.encoder.addPoint(chunk);
      }
    } catch (reason) {
      return this.upstreamEnded({ failed: true, reason });
    }
    this.emitFrames();
  }

  protected override upstreamEnded(ending: Ending): void {
    try {
      if (ending.failed) this.encoder.flush();
      else this.encoder.end();
    } catch (reason) {
      // An `onBlock` that throws must not hide an earlier error.
      if (!ending.failed) ending = { failed: true, reason };
    }
    this.finish(ending, this.frames.splice(0));
  }

  protected override release(reason: unknown): unknown {
    this.stopTimer();
    return super.release(reason);
  }

  private emitFrames(): void {
    if (this.frames.length > 0) this.stopTimer();
    if (this.flushInterval !== undefined && this.encoder.pending > 0) {
      this.cancelTimer ??= this.link.scope.clock.after(this.flushInterval, () => this.flushEarly());
    }
    this.emit(this.frames.splice(0));
  }

  private flushEarly(): void {
    try {
      this.encoder.flush();
    } catch (reason) {
      return this.upstreamEnded({ failed: true, reason });
    }
    this.emitFrames();
  }

  private stopTimer(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
  }
}
