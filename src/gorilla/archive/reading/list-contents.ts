import { forEach } from "../../../sinks/for-each.js";
import { DecodeError } from "../../errors.js";
import { hasEndFrame, HEAD_BYTES, readHead, readTail, TAIL_BYTES } from "../format/ends.js";
import { blocksOf, type OnSkip } from "../recovery/salvager.js";
import type { SkippedBytes } from "../types.js";
import { type Budget, ENTRY_BYTES } from "./budget.js";
import type { ListedSection } from "./contents.js";
import type { RandomAccess } from "./file.js";
import { FrameFetcher } from "./frame-fetcher.js";
import { readIndex } from "./read-index.js";
import { Scanner } from "./scan.js";
import type { FoundBlock } from "./section-reader.js";

const ADVICE = "Open it with recover: true to read its intact blocks.";

export interface FileToList {
  readonly file: RandomAccess;
  readonly budget: Budget;
  readonly signal: AbortSignal | undefined;
}

/** The sections of a file, from its index or else from a scan. Damage that it meets is an error. */
export async function listSections(input: FileToList): Promise<ListedSection[]> {
  try {
    return (await fromIndex(input)) ?? (await fromScan(input));
  } catch (error) {
    if (isDamage(error) && input.file.size > 0) error.message += ` (${ADVICE})`;
    throw error;
  }
}

/** What is intact of a file, which is read through to find out. Adds the rest to `skipped`. */
export async function recoverSections(
  input: FileToList,
  skipped: SkippedBytes[],
): Promise<ListedSection[]> {
  try {
    const indexed = await fromIndex(input, () => readThrough(input, () => {}));
    if (indexed) return indexed;
  } catch (error) {
    // Damage may look like any of these. The scan tells, and throws what is none.
    if (!(error instanceof DecodeError)) throw error;
  }
  return fromScan(input, (bytes) => {
    input.budget.spend(ENTRY_BYTES, bytes.start, "the list of damage");
    skipped.push(bytes);
  });
}

/** Gives nothing where only a scan can tell what the file holds, or what is wrong with it. */
async function fromIndex(
  { file, budget, signal }: FileToList,
  verify?: () => Promise<void>,
): Promise<ListedSection[] | undefined> {
  const { size } = file;
  const head = readHead(await file.read(0, Math.min(HEAD_BYTES, size), signal));
  if (!head) return undefined;
  const tail = await file.read(Math.max(size - TAIL_BYTES, 0), size, signal);
  const catalog = readTail(tail, size);
  if (!catalog && hasEndFrame(tail)) return undefined;
  if (!catalog) throw new DecodeError("TRUNCATED", size, "the archive does not end with its index");
  await verify?.();
  return readIndex(new FrameFetcher(file, signal), catalog, head.unit, budget);
}

async function fromScan(input: FileToList, onSkip?: OnSkip): Promise<ListedSection[]> {
  const scanner = new Scanner(input.budget);
  await readThrough(input, (block) => scanner.add(block), onSkip);
  return scanner.end();
}

function readThrough(
  { file, signal }: FileToList,
  onBlock: (block: FoundBlock) => void,
  onSkip?: OnSkip,
): Promise<void> {
  return forEach(blocksOf(file, onSkip), onBlock, { signal });
}

function isDamage(error: unknown): error is DecodeError {
  if (!(error instanceof DecodeError)) return false;
  if (error.code === "UNKNOWN_FORMAT") return error.offset > 0;
  return error.code === "TRUNCATED" || error.code === "CORRUPT";
}
