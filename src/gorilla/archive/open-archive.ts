import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { checkBoolean, checkLimit, checkOptions, checkSignal } from "../../core/helpers/options.js";
import { RETRY_RULE_OPTIONS } from "../../core/helpers/retry-rule.js";
import type { Archive } from "./archive.js";
import { archiveOf } from "./archive-of.js";
import { DEFAULT_MAX_BYTES, OPEN_ARCHIVE_OPTIONS, type OpenArchiveOptions } from "./options.js";
import { Budget } from "./reading/budget.js";
import { Contents } from "./reading/contents.js";
import { listSections, recoverSections } from "./reading/list-contents.js";
import { isRemote, openFile } from "./reading/open-file.js";
import type { ArchiveInput, SkippedBytes } from "./types.js";

/**
 * Reads an archive's list of series from its index, so that one series can be read by time without
 * the rest. A URL is read by `Range` requests. A file of one series has no index, so it is read
 * through once, and is listed as the series `""` if it has points. Joined archives are read through
 * too. The `signal` option aborts the opening only: to stop a read, cancel its source.
 *
 * The reads of a URL share their requests, and one is aborted when its last read is cancelled.
 * Neighbouring ranges that are wanted at once are joined, up to 1 MiB, and a range that drops goes on
 * from its last byte.
 *
 * @throws {@link DecodeError} if the file is cut short or its index is damaged. Damage elsewhere
 * fails the `read` that meets it. With `recover`, neither is an error.
 *
 * @example
 * ```ts
 * import { from, toArray } from "headgate";
 * import { archiveEncode, openArchive } from "headgate/gorilla";
 *
 * const readings = from([
 *   ["boiler", 60, 71.5],
 *   ["pump", 60, 3],
 *   ["boiler", 120, 72],
 * ]);
 * const archive = await openArchive(new Blob(await toArray(readings.pipe(archiveEncode()))));
 * console.log(archive.series.map(({ name }) => name)); // => [ 'boiler', 'pump' ]
 * console.log(await toArray(archive.read("boiler", { from: 100 }))); // => [ [ 120, 72 ] ]
 * ```
 */
export async function openArchive(
  input: ArchiveInput,
  options: OpenArchiveOptions = {},
): Promise<Archive> {
  const { recover = false, maxBytes = DEFAULT_MAX_BYTES, ...request } = checkOptions(options);
  checkBoolean("recover", recover);
  const budget = new Budget(checkLimit("maxBytes", maxBytes));
  const signal = checkSignal(request.signal ?? undefined);
  signal?.throwIfAborted();
  // With a URL, any other option may be meant for `fetch`.
  if (!isRemote(input)) warnOfUnknownOptions("openArchive", options, OPEN_ARCHIVE_OPTIONS);
  warnOfUnknownOptions("openArchive", options.retry, RETRY_RULE_OPTIONS, "retry.");
  const opening = { file: await openFile(input, request, budget), budget, signal };
  const skipped: SkippedBytes[] = [];
  const sections = await (recover ? recoverSections(opening, skipped) : listSections(opening));
  return archiveOf(opening.file, new Contents(sections), skipped);
}
