import { QueueDamageError } from "./errors.js";
import { type Kind, listSegments, readInto, type Segment, withFile } from "./files.js";
import { FILE_HEADER, hasFileHeader, RECORD_HEADER } from "./format.js";
import type { Ranges } from "./ranges.js";
import { findHeader, readRecords, type StoredRecord } from "./records.js";

export interface Visitor {
  records?(records: StoredRecord[]): unknown;
  /** If this returns, the scan goes on behind the damage. Without it, the damage is thrown. */
  damage?(error: QueueDamageError): void;
}

function report(visitor: Visitor, error: QueueDamageError): void {
  if (!visitor.damage) throw error;
  visitor.damage(error);
}

/** Checks and measures every segment of a kind. It changes nothing on disk. */
export async function scan(directory: string, kind: Kind, visitor: Visitor): Promise<Segment[]> {
  const segments = await listSegments(directory, kind);
  for (const segment of segments) await scanSegment(segment, visitor);
  return segments;
}

/** Only acknowledged records may be absent, which catches a lost or shortened segment. */
export function checkComplete(segments: Segment[], acked: Ranges, visitor: Visitor): void {
  segments.forEach(({ file, first }, index) => {
    const before: Segment | undefined = segments[index - 1];
    const from = before?.next ?? 1;
    if (acked.covers(from, first)) return;
    const problem = `unacknowledged records between ${from} and ${first - 1} are missing`;
    report(visitor, new QueueDamageError(before?.file ?? file, before?.end ?? 0, problem));
  });
}

function scanSegment(segment: Segment, visitor: Visitor): Promise<void> {
  const { file, first } = segment;
  return withFile(file, async (handle) => {
    const { size } = await handle.stat();
    if (!hasFileHeader(await readInto(handle, Buffer.alloc(FILE_HEADER), 0), file, first)) {
      report(visitor, new QueueDamageError(file, 0, "the file header is unreadable"));
    }
    for (segment.end = FILE_HEADER; segment.end + RECORD_HEADER <= size;) {
      const { end, next } = segment;
      const records = await readRecords(handle, end, next, size);
      if (records.length > 0) {
        segment.end = records.at(-1)!.end;
        segment.next += records.length;
        await visitor.records?.(records);
        continue;
      }
      // A crash can keep any part of the last commit, so intact records further on prove nothing.
      // A later commit or a seal does: it was written only once this record was on disk.
      if (!(await findHeader(handle, end, ({ commit }) => commit > next))) return;
      report(visitor, new QueueDamageError(file, end));
      const resume = (await findHeader(handle, end, ({ sequence }) => sequence > next))!;
      segment.end = resume.offset;
      segment.next = resume.sequence;
    }
  });
}
