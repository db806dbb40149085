import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import type { CancelTimer } from "../../core/helpers/clock.js";
import { DEFAULT_MAX_DEMAND } from "../../core/helpers/limits.js";
import { checkInteger, checkOptions, checkTimeout } from "../../core/helpers/options.js";
import type { Operator } from "../../core/source.js";
import { operate } from "../../operators/operate.js";
import { stage } from "../../operators/stage.js";
import { writeSettings } from "../options.js";
import { isColumns } from "../point-checks.js";
import type { ArchiveEncodeOptions } from "./options.js";
import type { ArchiveChunk } from "./types.js";
import { ArchiveWriter } from "./writing/archive-writer.js";

/** Readings and columns to add, or the word that those added have waited long enough. */
type EncodeInput = readonly unknown[] | "flush";

/**
 * Encodes readings of any number of named series, in any interleaving, as one archive. Each event is
 * a `[series, timestamp, value]`, an array of them, or a block of columns as the decoders emit it. A
 * `Date` is stored in the file's `unit`, or else as its milliseconds, and a bigint value as a 64-bit
 * integer.
 *
 * It gathers readings until they fill their half of `maxBytes` or the first has waited for
 * `flushInterval`, and then writes them as there is demand. If the source fails or a reading is
 * invalid, those before are still written, but the index is not, so the file cannot pass for
 * complete. Cancelling drops the readings that wait.
 *
 * @example
 * ```ts
 * import { from, toArray } from "headgate";
 * import { archiveDecode, archiveEncode } from "headgate/gorilla";
 *
 * const bytes = from([["boiler", new Date(60_000), 71.5]]).pipe(archiveEncode());
 * console.log(await toArray(bytes.pipe(archiveDecode()))); // => [ [ 'boiler', 60000, 71.5 ] ]
 * ```
 */
export function archiveEncode(
  options: ArchiveEncodeOptions = {},
): Operator<ArchiveChunk, Uint8Array<ArrayBuffer>> {
  return archiveEncodeAs("archiveEncode", options);
}

/** {@link archiveEncode}, under the name that its warnings give. */
export function archiveEncodeAs(
  caller: string,
  options: ArchiveEncodeOptions,
): Operator<ArchiveChunk, Uint8Array<ArrayBuffer>> {
  warnOfUnknownOptions(caller, options, {
    unit: true,
    codec: true,
    blockSize: true,
    decimals: true,
    counter: true,
    compression: true,
    maxBytes: true,
    flushInterval: true,
  });
  const { unit, codec, blockSize, decimals, counter, compression } = checkOptions(options);
  const settings = writeSettings({ unit, codec, blockSize, decimals, counter, compression });
  const { maxBytes = 2 ** 26 } = options;
  checkInteger("maxBytes", maxBytes, 2 ** 10, 2 ** 30);
  const toSteps = stepsOf(checkTimeout("flushInterval", options.flushInterval));
  const write = stage({
    init: () => new ArchiveWriter(settings, maxBytes),
    handle: (step: EncodeInput, writer) => (step === "flush" ? writer.flush() : writer.add(step)),
    flush: (writer, { failed }) => (failed ? writer.flush() : writer.end()),
    flushOnError: true,
  });
  return (source) => write(toSteps(source));
}

function stepsOf(flushInterval: number | undefined): Operator<ArchiveChunk, EncodeInput> {
  return operate((outlet, upstream) => {
    let loneReadings = false;
    let cancelTimer: CancelTimer | undefined;

    const stopTimer = (): void => cancelTimer?.();
    const flush = (): void => {
      cancelTimer = undefined;
      outlet.emit(["flush"]);
    };

    return {
      receive(chunks) {
        if (flushInterval !== undefined) cancelTimer ??= outlet.clock.after(flushInterval, flush);
        loneReadings = !chunks.some((one) => isBatch(one) || isColumns(one));
        outlet.emit(loneReadings ? [chunks] : chunks.map((one) => (isBatch(one) ? one : [one])));
      },
      ended(ending) {
        stopTimer();
        outlet.end(ending);
      },
      pull() {
        if (outlet.wanted() === 0 || upstream.owed > 0) return;
        // An array of readings may be of any length, so only lone ones are asked for in bulk.
        upstream.askUpTo(loneReadings ? DEFAULT_MAX_DEMAND : 1);
      },
      cleanUp: stopTimer,
    };
  });
}

function isBatch(chunk: unknown): chunk is readonly unknown[] {
  if (!Array.isArray(chunk)) return false;
  return chunk.length === 0 || Array.isArray(chunk[0]) || isColumns(chunk[0]);
}
