import { noop, quietly } from "../../core/helpers/promises.js";
import { isDiskFull, type Segment } from "./files.js";
import { Log } from "./log.js";
import { listMarkers, Markers } from "./markers.js";
import { Ranges, type SequenceRange } from "./ranges.js";
import { checkComplete, scan, type Visitor } from "./scan.js";

/** The acknowledgement log is folded into one record once it has grown by this many bytes. */
const COMPACT_AFTER = 64 * 1024;

/** Reads the acknowledgements, from both their log and their markers. */
export async function scanAcks(
  directory: string,
  visitor: Visitor,
): Promise<{ acked: Ranges; segments: Segment[]; markers: SequenceRange[] }> {
  const markers = await listMarkers(directory);
  const acked = Ranges.of(markers);
  const segments = await scan(directory, "ack", {
    ...visitor,
    records: (records) => records.forEach(({ payload }) => acked.addEncoded(payload)),
  });
  return { acked, segments, markers };
}

/** What is on disk: a log of records, and a log of the numbers that have been acknowledged. */
export class Store {
  readonly #acks: Log;
  readonly #markers: Markers;
  onTidied: () => void = noop;
  /** Whether writes are waiting for `maxBytes`. */
  writersWait = false;
  #compactAt = COMPACT_AFTER;
  #tidying: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly records: Log,
    acks: Log,
    markers: Markers,
    readonly acked: Ranges,
  ) {
    this.#acks = acks;
    this.#markers = markers;
    records.makeRoom = () => this.#removeAllSpent();
  }

  /** Checks every file before it changes any. */
  static async open(directory: string, fsync: boolean, segmentSize: number): Promise<Store> {
    const { acked, segments: ackSegments, markers } = await scanAcks(directory, {});
    const segments = await scan(directory, "log", {});
    checkComplete(segments, acked, {});
    const store = new Store(
      new Log(segments, { directory, kind: "log", fsync, segmentSize }),
      new Log(ackSegments, { directory, kind: "ack", fsync, segmentSize: Infinity }),
      new Markers(markers, directory, fsync),
      acked,
    );
    try {
      await store.#acks.open();
      // Without fsync, a power cut can keep an acknowledgement and lose its record.
      const end = segments.at(-1)?.next ?? 1;
      if (!acked.covers(end, acked.next)) await store.acknowledge([[end, acked.next]], noop);
      await store.records.open(acked.next);
      await store.tidy();
      await store.records.prepare();
      await store.#acks.prepare();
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
  async acknowledge(runs: SequenceRange[], applied: () => void): Promise<void> {
    const ranges = Ranges.of(runs);
    const payload = ranges.encode();
    try {
      await this.#acks.append(payload);
    } catch (error) {
      if (!isDiskFull(error)) throw error;
      await this.#markers.add(ranges.runs());
    }
    this.acked.addEncoded(payload);
    applied();
  }

  /** Acknowledges and deletes the records written so far. */
  async purge(applied: () => void): Promise<void> {
    await this.records.run(async () => {
      await this.acknowledge([[1, this.records.active.next]], applied);
      await this.#removeAllSpent();
    });
    await this.tidy();
  }

  /** Frees the space of what has been acknowledged. After a failure, the next call tries again. */
  tidy(): Promise<unknown> {
    return (this.#tidying = this.#tidying.then(async () => {
      await quietly(() => this.#removeSpent());
      // Only a commit, or a deletion, shows that the log may have room again.
      if (!this.#acks.full) await quietly(() => this.#tidyAcks());
      this.onTidied();
    }));
  }

  async close(): Promise<void> {
    await this.#tidying;
    await Promise.all([this.records.close(), this.#acks.close()]);
  }

  readonly #isSpent = ({ first, next }: Segment): boolean => this.acked.covers(first, next);

  /** The active segment goes only when space is short, or a busy queue would keep making files. */
  async #removeSpent(): Promise<void> {
    const { records } = this;
    const short = this.writersWait || records.full || this.#acks.full;
    if (short && this.#isSpent(records.active)) await records.run(() => this.#removeAllSpent());
    else await this.#removeFinished();
  }

  /** Includes the active segment, so call it within `records.run`. */
  async #removeAllSpent(): Promise<boolean> {
    if (this.#isSpent(this.records.active)) await this.records.roll();
    const freed = await this.#removeFinished();
    await this.records.prepare();
    return freed;
  }

  async #removeFinished(): Promise<boolean> {
    const freed = await this.records.remove(this.#isSpent);
    if (freed) this.#acks.full = false;
    return freed;
  }

  async #tidyAcks(): Promise<void> {
    const acks = this.#acks;
    const markers = this.#markers;
    if (markers.count > 0) await markers.moveTo((ranges) => acks.append(ranges.encode()));
    if (acks.active.end >= this.#compactAt) await this.#compact();
  }

  async #compact(): Promise<void> {
    await this.#acks.run(() => this.#acks.roll());
    const snapshot = this.acked.encode();
    await this.#acks.append(snapshot);
    this.#compactAt = COMPACT_AFTER + 2 * snapshot.length;
    await this.#acks.remove(() => true);
  }
}
