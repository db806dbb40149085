import { noop, quietly } from "../../core/promises.js";
import { Log } from "./log.js";
import { Ranges } from "./ranges.js";
import { checkComplete, scan, type Visitor } from "./scan.js";
import type { Segment } from "./files.js";

/** The acknowledgement log is folded into one record once it has grown by this many bytes. */
const COMPACT_AFTER = 64 * 1024;

export function scanAcks(directory: string, acked: Ranges, visitor: Visitor): Promise<Segment[]> {
  return scan(directory, "ack", {
    ...visitor,
    records: (records) => records.forEach(({ payload }) => acked.addEncoded(payload)),
  });
}

/** What is on disk: a log of records, and a log of the numbers that have been acknowledged. */
export class Store {
  private compactAt = COMPACT_AFTER;
  private tidying: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly records: Log,
    private readonly acks: Log,
    readonly acked: Ranges,
  ) {}

  /** Checks every file before it changes any. */
  static async open(directory: string, fsync: boolean, segmentSize: number): Promise<Store> {
    const acked = new Ranges();
    const ackSegments = await scanAcks(directory, acked, {});
    const segments = await scan(directory, "log", {});
    checkComplete(segments, acked, {});
    const store = new Store(
      new Log(segments, { directory, kind: "log", fsync, segmentSize }),
      new Log(ackSegments, { directory, kind: "ack", fsync, segmentSize: Infinity }),
      acked,
    );
    try {
      await store.acks.open();
      // Without fsync, a power cut can keep an acknowledgement and lose its record.
      const end = segments.at(-1)?.next ?? 1;
      if (end < acked.next) await store.acknowledge([[end, acked.next]], noop);
      await store.records.open(acked.next);
      await store.tidy();
      return store;
    } catch (error) {
      await quietly(() => store.close());
      throw error;
    }
  }

  /** How many records are committed and not acknowledged. */
  get pending(): number {
    return this.records.active.next - 1 - this.acked.size;
  }

  /** Makes runs of numbers durable, and calls `applied` in the same step that adds them to `acked`. */
  async acknowledge(runs: [from: number, to: number][], applied: () => void): Promise<void> {
    const ranges = new Ranges();
    for (const [from, to] of runs) ranges.add(from, to);
    const payload = ranges.encode();
    await this.acks.append(payload);
    this.acked.addEncoded(payload);
    applied();
  }

  /** Frees the space of what has been acknowledged. After a failure, the next call tries again. */
  tidy(): Promise<unknown> {
    return (this.tidying = this.tidying.then(async () => {
      await this.records.remove(({ first, next }) => this.acked.covers(first, next));
      if (this.acks.active.end >= this.compactAt) await quietly(() => this.compact());
    }));
  }

  async close(): Promise<void> {
    await this.tidying;
    await Promise.all([this.records.close(), this.acks.close()]);
  }

  private async compact(): Promise<void> {
    await this.acks.run(() => this.acks.roll());
    const snapshot = this.acked.encode();
    await this.acks.append(snapshot);
    this.compactAt = COMPACT_AFTER + 2 * snapshot.length;
    await this.acks.remove(() => true);
  }
}
