import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import type { OptionNames } from "../../core/helpers/option-names.js";
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  invalidOption,
} from "../../core/helpers/options.js";
import { type PgmqDatabase, run } from "./database.js";
import { checkQueue, MAX_INT } from "./parameters.js";

/** Each is a number of messages, or a PostgreSQL interval such as `"1 day"`. */
export interface PgmqPartitionOptions {
  /**
   * How much each partition holds.
   * @defaultValue 10,000
   */
  partitionInterval?: number | string;
  /**
   * Older partitions are dropped, even if they hold unread messages.
   * @defaultValue 100,000
   */
  retentionInterval?: number | string;
}

const PARTITION_OPTIONS = {
  partitionInterval: true,
  retentionInterval: true,
} satisfies OptionNames<PgmqPartitionOptions>;

/** A queue, as `list` returns it. */
export interface PgmqQueueInfo {
  queue: string;
  partitioned: boolean;
  unlogged: boolean;
  createdAt: Date;
}

/** A queue's counts. Ages are milliseconds in whole seconds, and `null` when it is empty. */
export interface PgmqMetrics {
  queue: string;
  queueLength: number;
  visibleLength: number;
  totalMessages: number;
  newestAge: number | null;
  oldestAge: number | null;
  scrapedAt: Date;
}

/** The names of a converted archive's indexes must fit in 63 bytes. */
const MAX_CONVERTIBLE_NAME = 43;

const SELECT_METRICS =
  'select queue_name as queue, queue_length::float8 as "queueLength",' +
  ' queue_visible_length::float8 as "visibleLength", total_messages::float8 as "totalMessages",' +
  ' newest_msg_age_sec::float8 * 1000 as "newestAge",' +
  ' oldest_msg_age_sec::float8 * 1000 as "oldestAge", scrape_time as "scrapedAt" from';

/** Callers that create or drop one queue take turns. From 1.6.0, PGMQ takes this lock itself. */
const IN_TURN = "from pg_advisory_xact_lock(hashtext('pgmq.queue_' || $1::text))";

const TABLE = "to_regclass('pgmq.q_' || $1::text)";

/**
 * Before 1.6.0, `drop_queue` of a missing queue returns true, or throws and so aborts the caller's
 * transaction. `to_regclass` alone may answer from before the wait for the lock. Asking for a size
 * opens the table, which brings the session up to date, whatever its isolation level.
 */
const DROP =
  `select case when pg_relation_size(${TABLE}) is null and ${TABLE} is null then false` +
  ` else pgmq.drop_queue($1::text) end as dropped ${IN_TURN}`;

function toIntervals(options: PgmqPartitionOptions): string[] {
  const { partitionInterval = 10_000, retentionInterval = 100_000 } = checkOptions(options);
  return Object.entries({ partitionInterval, retentionInterval }).map(([name, value]) => {
    if (typeof value === "number") return String(checkInteger(name, value, 1, MAX_INT));
    if (typeof value === "string" && value !== "") return value;
    throw invalidOption(name, 'a number of messages or an interval such as "1 day"', value);
  });
}

/** The calls of a client that concern whole queues. */
export class PgmqAdmin {
  /** @internal */
  constructor(
    /** @internal */
    readonly database: PgmqDatabase,
  ) {}

  /**
   * Creates a queue unless it exists. Its name has 1 to 47 characters from `a-z`, `0-9` and `_`.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [] }) }); // A stand-in for a pool.
   * await pgmq.create("jobs", { unlogged: true });
   * ```
   */
  async create(
    queue: string,
    options: {
      /**
       * An unlogged queue is faster, and a server crash empties it.
       * @defaultValue false
       */
      unlogged?: boolean;
    } = {},
  ): Promise<void> {
    warnOfUnknownOptions("pgmq.create", options, { unlogged: true });
    const { unlogged = false } = checkOptions(options);
    const name = checkBoolean("unlogged", unlogged) ? "create_unlogged" : "create";
    await this.call(`select pgmq.${name}($1::text) ${IN_TURN}`, queue);
  }

  /**
   * Creates a partitioned queue, which needs `pg_partman` and regular runs of its `run_maintenance`.
   * It fails if the queue exists.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [] }) }); // A stand-in for a pool.
   * await pgmq.createPartitioned("jobs", { partitionInterval: "1 day", retentionInterval: "7 days" });
   * ```
   */
  async createPartitioned(queue: string, options: PgmqPartitionOptions = {}): Promise<void> {
    warnOfUnknownOptions("pgmq.createPartitioned", options, PARTITION_OPTIONS);
    const text = `select pgmq.create_partitioned($1::text, $2::text, $3::text) ${IN_TURN}`;
    await this.call(text, queue, ...toIntervals(options));
  }

  /**
   * Partitions a queue's archive, which needs `pg_partman`. Its rows stay in
   * `pgmq.a_<queue>_old`. The queue's name may have at most 43 characters.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [] }) }); // A stand-in for a pool.
   * await pgmq.convertArchivePartitioned("jobs", { partitionInterval: 50_000 });
   * ```
   */
  async convertArchivePartitioned(
    queue: string,
    options: PgmqPartitionOptions = {},
  ): Promise<void> {
    warnOfUnknownOptions("pgmq.convertArchivePartitioned", options, PARTITION_OPTIONS);
    const text = "select pgmq.convert_archive_partitioned($1::text, $2::text, $3::text)";
    await this.call(text, checkQueue(queue, MAX_CONVERTIBLE_NAME), ...toIntervals(options));
  }

  /**
   * Creates PGMQ's index on the headers, which name the FIFO groups.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [] }) }); // A stand-in for a pool.
   * await pgmq.createFifoIndex("jobs");
   * ```
   */
  async createFifoIndex(queue: string): Promise<void> {
    await this.call("select pgmq.create_fifo_index($1::text)", queue);
  }

  /**
   * Drops a queue and its archive, and tells whether it existed.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ dropped: true }] }) }); // A stand-in for a pool.
   * console.log(await pgmq.drop("jobs")); // => true
   * ```
   */
  async drop(queue: string): Promise<boolean> {
    return (await this.call<{ dropped: boolean }>(DROP, queue))[0]!.dropped;
  }

  /**
   * Deletes every message of a queue, and returns how many there were.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ count: 3 }] }) }); // A stand-in for a pool.
   * console.log(await pgmq.purge("jobs")); // => 3
   * ```
   */
  async purge(queue: string): Promise<number> {
    const text = "select pgmq.purge_queue($1::text)::float8 as count";
    return (await this.call<{ count: number }>(text, queue))[0]!.count;
  }

  /**
   * Lists the queues by name.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ queue: "jobs" }] }) }); // A stand-in for a pool.
   * for (const { queue } of await pgmq.list()) console.log(queue); // => jobs
   * ```
   */
  list(): Promise<PgmqQueueInfo[]> {
    const text =
      "select queue_name as queue, is_partitioned as partitioned, is_unlogged as unlogged," +
      ' created_at as "createdAt" from pgmq.list_queues() order by 1';
    return run(this.database, text, []);
  }

  /**
   * Counts a queue's messages.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ queueLength: 3 }] }) }); // A stand-in for a pool.
   * console.log((await pgmq.metrics("jobs")).queueLength); // => 3
   * ```
   */
  async metrics(queue: string): Promise<PgmqMetrics> {
    return (await this.call<PgmqMetrics>(`${SELECT_METRICS} pgmq.metrics($1::text)`, queue))[0]!;
  }

  /**
   * Counts the messages of every queue.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ queueLength: 3 }] }) }); // A stand-in for a pool.
   * for (const { queueLength } of await pgmq.metricsAll()) console.log(queueLength); // => 3
   * ```
   */
  metricsAll(): Promise<PgmqMetrics[]> {
    return run(this.database, `${SELECT_METRICS} pgmq.metrics_all() order by 1`, []);
  }

  /**
   * Makes sends notify listeners.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [] }) }); // A stand-in for a pool.
   * await pgmq.enableNotify("jobs", { throttle: 1000 });
   * ```
   */
  async enableNotify(
    queue: string,
    options: {
      /**
       * The least milliseconds between notifications.
       * @defaultValue 250
       */
      throttle?: number;
    } = {},
  ): Promise<void> {
    warnOfUnknownOptions("pgmq.enableNotify", options, { throttle: true });
    const { throttle = 250 } = checkOptions(options);
    checkInteger("throttle", throttle, 0, MAX_INT);
    await this.call("select pgmq.enable_notify_insert($1::text, $2::int)", queue, throttle);
  }

  /**
   * Stops a queue's notifications.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [] }) }); // A stand-in for a pool.
   * await pgmq.disableNotify("jobs");
   * ```
   */
  async disableNotify(queue: string): Promise<void> {
    await this.call("select pgmq.disable_notify_insert($1::text)", queue);
  }

  /** @internal */
  call<Row>(text: string, queue: string, ...values: unknown[]): Promise<Row[]> {
    return run(this.database, text, [checkQueue(queue), ...values]);
  }
}
