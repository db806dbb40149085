import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { checkBoolean, checkLimit, checkOptions, checkSignal } from "../../core/helpers/options.js";
import { DecodeError } from "../errors.js";
import { type Archive, archiveOf } from "./archive.js";
import { hasEndFrame, HEAD_BYTES, isArchiveHead, readTail, TAIL_BYTES } from "./format/ends.js";
import { OPEN_ARCHIVE_OPTIONS, type OpenArchiveOptions } from "./options.js";
import { Budget } from "./reading/budget.js";
import type { Contents } from "./reading/contents.js";
import { openLocal, type RandomAccess } from "./reading/file.js";
import { FrameFetcher } from "./reading/frame-fetcher.js";
import { readIndex } from "./reading/read-index.js";
import { openRemote } from "./reading/remote-file.js";
import { isDamage, scan } from "./reading/scan.js";
import type { ArchiveInput } from "./types.js";

/**
 * Reads an archive's list of series from its index, so that one series can be read by time without
 * the rest. A URL is read by `Range` requests. A file of one series has no index, so it is read
 * through once, and is listed as the series `""`. The `signal` option aborts the opening only.
 *
 * @throws {@link DecodeError} if the file is cut short or its index is damaged, unless `recover` is
 * set. Damage elsewhere fails the `read` that meets it.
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
  const { recover = false, maxBytes = 2 ** 28, ...request } = checkOptions(options);
  checkBoolean("recover", recover);
  const budget = new Budget(checkLimit("maxBytes", maxBytes));
  const signal = checkSignal(request.signal ?? undefined);
  signal?.throwIfAborted();
  const isRemote = typeof input === "string" || input instanceof URL;
  // With a URL, any other option may be meant for `fetch`.
  if (!isRemote) warnOfUnknownOptions("openArchive", options, OPEN_ARCHIVE_OPTIONS);
  const file = await (isRemote ? openRemote(input, request, budget) : openLocal(input));
  let contents: Contents | undefined;
  try {
    contents = await findIndex(file, budget, signal);
  } catch (error) {
    if (!recover || !isDamage(error)) throw error;
  }
  return archiveOf(file, contents ?? (await scan(file, budget, { recover, signal })));
}

/** Gives nothing where only a scan can tell what the file holds, or what is wrong with it. */
async function findIndex(
  file: RandomAccess,
  budget: Budget,
  signal: AbortSignal | undefined,
): Promise<Contents | undefined> {
  const { size } = file;
  if (!isArchiveHead(await file.read(0, Math.min(HEAD_BYTES, size), signal))) return undefined;
  const tail = await file.read(Math.max(size - TAIL_BYTES, 0), size, signal);
  const catalog = readTail(tail, size);
  if (catalog) return readIndex(new FrameFetcher(file, signal), catalog, budget);
  if (hasEndFrame(tail)) return undefined;
  const problem =
    "the archive does not end with its index. Open it with recover: true to read its whole blocks.";
  throw new DecodeError("TRUNCATED", size, problem);
}
