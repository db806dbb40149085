import type { DemandOptions } from "../core/buffers/demand.js";
import type { BufferOptions } from "../core/buffers/overflow.js";
import type { Source } from "../core/source.js";

/** Options that the branches of every hub take. */
export interface WorkerBranchOptions<T = unknown> extends DemandOptions<T> {
  /** Identifies the branch in `stats()`. */
  name?: string;
}

/** Options for a branch that holds its own events. */
export interface BranchOptions<T> extends WorkerBranchOptions<T> {
  /** The branch gets only the events that this accepts. A throw fails this branch alone. */
  selector?: (event: T) => unknown;
  /**
   * With an `overflow`, a full branch drops events or fails instead of pausing the hub. `size` and
   * `maxBytes` default to the branch's `maxDemand` and `maxBytes`, and `sizeOf` to its `sizeOf`.
   */
  buffer?: BufferOptions<T>;
}

/** Options for a branch of {@link broadcast}. */
export interface BroadcastBranchOptions<T> extends BranchOptions<T> {
  /**
   * On a hub with `replay`: the index of the source's event to start at, counting from 0. If that
   * is neither in the log nor the next event, the branch fails at once with `NOT_REPLAYABLE`.
   * `branch()` reserves the position, so a late first read misses nothing. A second consumer of the
   * branch starts there too, and is checked when it connects. A `selector` does not change the
   * indexes.
   * @defaultValue the next event, as on any hub
   */
  from?: number;
}

/** Options that every hub takes. */
export interface HubOptions {
  /**
   * With `"accumulate"`, the hub reads nothing until `release()` is called, so that branches made
   * in different ticks can all see the first event.
   * @defaultValue "forward"
   */
  demand?: "forward" | "accumulate";
  /**
   * Whether the hub outlives its last branch, as a GenStage producer does. It then pauses the
   * source, and keeps what that branch left unread for the next one, until `close()` is called.
   * Otherwise, the last branch to leave before the end cancels the source, even one that was never
   * read, and no branch can rejoin a `replay`.
   * @defaultValue false, or true for a `broadcast` with `replay`
   */
  keepAlive?: boolean;
}

/** Options for {@link broadcast}. */
export interface BroadcastOptions<T = unknown> extends HubOptions {
  /**
   * How many of the latest events to keep in a log, so that a branch can start `from` one of them.
   * The source and the log then outlive the last branch, until `close()` is called. What that
   * branch left unread is kept for the next with its indexes, even beyond the log's limits. Events
   * that had left the log and come back with holes between them, as from a `selector` or a dropping
   * buffer, go only to a branch without `from`.
   * @defaultValue no log
   */
  replay?: number;
  /**
   * With `replay`: the most bytes that the log keeps. The size of a string or an object is
   * estimated. A larger event reaches the current branches, but leaves the log with all before it.
   * @defaultValue 16 MiB
   */
  maxBytes?: number;
  /** With `replay`: the size of an event in bytes, in place of the estimate. */
  sizeOf?: (event: T) => number;
}

/** One branch in {@link HubStats}. */
export interface BranchStats {
  /** The `name` option, or `"branch 0"` and so on in the order of making. */
  name: string;
  /** Whether a consumer has subscribed. A branch without one fills up all the same. */
  connected: boolean;
  /** Whether the hub is waiting for this branch. */
  blocking: boolean;
  /** Events that wait for its consumer. */
  buffered: number;
  /** Events that its consumer waits for. */
  demand: number;
  /** Events that its consumer has received. */
  delivered: number;
  /** Events that its `buffer` has dropped. */
  dropped: number;
  /** On a hub with `replay`: events that wait for it in the log, after those that are `buffered`. */
  behind?: number;
}

/** The log of a hub with `replay`. Until `close()`, `from` may be any of `first` to `next`. */
export interface ReplayStats {
  /** The index of the oldest event in the log. */
  first: number;
  /** The index that the next event will have, which is also the number of events so far. */
  next: number;
  /** The size of the events in the log. */
  bytes: number;
}

/** A snapshot of a hub. */
export interface HubStats {
  /** Events that have been read and not yet given to a branch. */
  buffered: number;
  /** Events that have been asked of the source and not yet received. */
  requested: number;
  /** The branches that have not ended. */
  branches: BranchStats[];
  /** Set on a hub with `replay`. */
  replay?: ReplayStats;
}

/** What every hub has besides its branches. */
export interface HubControls {
  /**
   * Shows how full each branch is, and which of them is pausing the hub.
   *
   * @example
   * ```ts
   * import { broadcast, toArray } from "headgate";
   *
   * const hub = broadcast([1, 2, 3]);
   * hub.branch({ name: "unread", maxDemand: 1 });
   * void toArray(hub.branch());
   * setTimeout(() => console.log(hub.stats().branches.find((b) => b.blocking)?.name)); // => unread
   * ```
   */
  stats(): HubStats;
  /**
   * Starts a hub that was made with `demand: "accumulate"`.
   *
   * @example
   * ```ts
   * import { broadcast, toArray } from "headgate";
   *
   * const hub = broadcast([1, 2], { demand: "accumulate" });
   * const early = toArray(hub.branch());
   * await new Promise((resolve) => setTimeout(resolve));
   * const late = toArray(hub.branch());
   * hub.release();
   * console.log(await early, await late); // => [ 1, 2 ] [ 1, 2 ]
   * ```
   */
  release(): void;
  /**
   * Cancels the source, and resolves after its clean-up. The branches complete after the events that
   * the hub has already read. A `replay` log takes no new branch, and is freed when they have left.
   *
   * @example
   * ```ts
   * import { broadcast, take, toArray } from "headgate";
   *
   * const hub = broadcast([1, 2, 3, 4], { keepAlive: true });
   * console.log(await toArray(hub.branch().pipe(take(2)))); // => [ 1, 2 ]
   * console.log(await toArray(hub.branch().pipe(take(1)))); // => [ 3 ]
   * await hub.close();
   * console.log(await toArray(hub.branch())); // => []
   * ```
   */
  close(): Promise<void>;
}

/** Shares one run of a source among branches. */
export interface Hub<T, Options = BroadcastBranchOptions<T>> extends HubControls {
  /**
   * Reserves a place at once, and holds events from then on. The first subscriber takes that place.
   * Any further one joins as a new branch with the same options.
   *
   * @example
   * ```ts
   * import { broadcast, toArray } from "headgate";
   *
   * const even = broadcast([1, 2, 3, 4]).branch({ selector: (n) => n % 2 === 0 });
   * console.log(await toArray(even)); // => [ 2, 4 ]
   * ```
   */
  branch<S extends T>(options: Options & { selector: (event: T) => event is S }): Source<S>;
  branch(options?: Options): Source<T>;
}

/** A branch, as its {@link Dispatcher} sees it. */
export interface DispatchTarget<T, Options = BranchOptions<T>> {
  /** What was passed to `branch`, options of your own included. */
  readonly options: Options;
  /** How many more events it can hold. It is `Infinity` if the branch never pauses the hub. */
  readonly room: number;
  /** How many events its consumer is waiting for, up to `maxDemand`. */
  readonly demand: number;
  /** Gives it events, less those that its selector rejects. Send no more than `room`. */
  send(events: readonly T[]): void;
}

/** The events that a hub has read and not yet dispatched. */
export interface PendingEvents<T> {
  readonly length: number;
  /** Removes up to `limit` of the oldest. It may return fewer, and the array must not be changed. */
  take(limit: number): readonly T[];
}

/** Decides which branch gets which event. The hub does the rest: demand, buffers and teardown. */
export interface Dispatcher<T, Options = BranchOptions<T>> {
  /** How many events the hub may have pending or on order. */
  capacity(branches: readonly DispatchTarget<T, Options>[]): number;
  /**
   * Takes pending events and sends them to branches. It is called again as long as it takes some,
   * and whenever a branch gains room or demand. A throw fails every branch.
   */
  dispatch(pending: PendingEvents<T>, branches: readonly DispatchTarget<T, Options>[]): void;
  /** Called for a new branch. A throw refuses it, and reaches the caller of `branch`. */
  join?(branch: DispatchTarget<T, Options>): void;
  /** Called when a branch has ended or been cancelled. */
  leave?(branch: DispatchTarget<T, Options>): void;
}
