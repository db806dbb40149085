import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { toBytes } from "../../core/helpers/bytes.js";
import { check } from "../../core/helpers/options.js";
import type { Operator, Source } from "../../core/source.js";
import { stage } from "../../operators/stage.js";
import { InputReader } from "../input/input-reader.js";
import { checkOutput } from "../options.js";
import { Timeline } from "../timeline.js";
import type { Bytes, OutputMode, TimestampMode } from "../types.js";
import type { SeriesBlock } from "./format/records.js";
import { ARCHIVE_READ_OPTIONS, type ArchiveDecodeOptions, archiveReadSettings } from "./options.js";
import { decodeReadings } from "./reading/decode-series.js";
import { SectionReader } from "./reading/section-reader.js";
import type { DecodedReading } from "./types.js";

/**
 * Decodes a stream of one or more archives, cut into chunks anywhere. It emits readings block by
 * block, so each series keeps its own order but the interleaving is not kept. A file of one series
 * reads as the series `""`.
 *
 * It decodes a block only when there is demand. Damage or truncation is a {@link DecodeError}, which
 * comes after all the good blocks before it.
 *
 * @example
 * ```ts
 * import { from, toArray } from "headgate";
 * import { archiveDecode, archiveEncode } from "headgate/gorilla";
 *
 * const bytes = from([
 *   ["boiler", 60, 71.5],
 *   ["requests", 60, 12n],
 * ]).pipe(archiveEncode());
 * const readings = bytes.pipe(archiveDecode({ series: ["requests"] }));
 * console.log(await toArray(readings)); // => [ [ 'requests', 60, 12n ] ]
 * ```
 */
export function archiveDecode<M extends TimestampMode = "number", O extends OutputMode = "points">(
  options: ArchiveDecodeOptions<M, O> = {},
): Operator<Bytes, DecodedReading<NoInfer<M>, NoInfer<O>>> {
  return archiveDecodeAs("archiveDecode", options);
}

/** {@link archiveDecode}, under the name that its warnings give. */
export function archiveDecodeAs<M extends TimestampMode, O extends OutputMode>(
  caller: string,
  options: ArchiveDecodeOptions<M, O>,
): Operator<Bytes, DecodedReading<NoInfer<M>, NoInfer<O>>> {
  warnOfUnknownOptions(caller, options, { ...ARCHIVE_READ_OPTIONS, series: true });
  const settings = archiveReadSettings(options);
  const split = splitIntoBlocks(checkNames(options.series));
  const decode = decodeReadings(() => new Timeline(settings), checkOutput(options.output));
  return (source) => decode(split(source)) as Source<DecodedReading<M, O>>;
}

function checkNames(names: readonly string[] | undefined): ReadonlySet<string> | undefined {
  if (names === undefined) return undefined;
  const valid = Array.isArray(names) && names.every((name) => typeof name === "string");
  return new Set(check("series", names, valid, "an array of names"));
}

function splitIntoBlocks(names: ReadonlySet<string> | undefined): Operator<Bytes, SeriesBlock> {
  return stage({
    init() {
      const sections = new SectionReader();
      return new InputReader(undefined, undefined, (frame) => sections.read(frame));
    },
    *handle(chunk: Bytes, reader) {
      reader.push(toBytes(chunk));
      const blocks: Iterable<SeriesBlock> = reader.blocks();
      for (const block of blocks) if (!names || names.has(block.series ?? "")) yield block;
    },
    flush: (reader) => reader.end(),
  });
}
