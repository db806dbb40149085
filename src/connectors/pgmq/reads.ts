import { checkChoice, checkOptions, invalidOption } from "../../core/helpers/options.js";
import { type PgmqDatabase, run } from "./database.js";
import { checkCount, checkQueue, toJson, toSeconds } from "./parameters.js";
import { GROUP, ROW, type QueueRow } from "./records.js";

/** Options for `read`. */
export interface PgmqReadOptions {
  /**
   * Milliseconds for which other readers do not see the messages.
   * @defaultValue 30,000
   */
  visibilityTimeout?: number;
  /**
   * The most messages to read.
   * @defaultValue 1
   */
  limit?: number;
  /** Reads only messages that contain this JSON, as with PostgreSQL's `@>`. */
  condition?: unknown;
  /**
   * Waits on the server for up to `timeout` ms, looking every `interval` ms (100 by default). That
   * occupies a connection, and on PGlite the whole event loop.
   */
  poll?: {
    /** The longest wait, in milliseconds. */
    timeout: number;
    /**
     * Milliseconds between looks at the queue.
     * @defaultValue 100
     */
    interval?: number;
  };
}

/** Options for `readGrouped`. */
export interface PgmqGroupedReadOptions extends Omit<PgmqReadOptions, "condition"> {
  /**
   * `"oldest"` fills the batch from the oldest group first, `"round-robin"` takes from each in
   * turn, and `"head"` takes only the first message of each and cannot `poll`.
   * @defaultValue "oldest"
   */
  strategy?: "oldest" | "round-robin" | "head";
}

/** A read whose options have been checked. */
export type Read = (database: PgmqDatabase, limit: number) => Promise<QueueRow[]>;

const GROUPED = {
  oldest: "read_grouped",
  "round-robin": "read_grouped_rr",
  head: "read_grouped_head",
} as const;

/** The server picks the lowest ids, but may return them in any order. */
const BY_ID = " order by m.msg_id";

export function plainRead(queue: string, options: PgmqReadOptions): Read {
  const { condition = {} } = checkOptions(options);
  return leasingRead("read", queue, options, toJson("condition", condition));
}

export function groupedRead(queue: string, options: PgmqGroupedReadOptions): Read {
  const { strategy = "oldest", poll } = checkOptions(options);
  checkChoice("strategy", strategy, ["oldest", "round-robin", "head"]);
  if (strategy === "head" && poll) throw invalidOption("poll", 'left out with "head"', poll);
  return leasingRead(GROUPED[strategy], queue, options);
}

export function poppingRead(queue: string): Read {
  checkQueue(queue);
  // Before 1.7.0, PGMQ has only the first form.
  const one = `select ${ROW} from pgmq.pop($1::text) m`;
  const many = `select ${ROW} from pgmq.pop($1::text, $2::int) m${BY_ID}`;
  return (database, limit) =>
    limit === 1 ? run(database, one, [queue]) : run(database, many, [queue, limit]);
}

function leasingRead(name: string, queue: string, options: PgmqReadOptions, json?: string): Read {
  checkQueue(queue);
  const { visibilityTimeout = 30_000, poll } = options;
  const seconds = toSeconds("visibilityTimeout", visibilityTimeout);
  const order = name === GROUPED["round-robin"] ? "" : BY_ID;
  const rest: unknown[] = [];
  let call = `${name}($1::text, $2::int, $3::int`;
  if (poll !== undefined) {
    const { timeout, interval = 100 } = checkOptions(poll, "poll");
    const wait = toSeconds("poll.timeout", timeout);
    checkCount("poll.interval", interval);
    // Given no time, the server's polling form would not look even once.
    if (wait > 0) {
      call = `${name}_with_poll($1::text, $2::int, $3::int, $4::int, $5::int`;
      rest.push(wait, interval);
    }
  }
  if (json !== undefined) call += `, $${3 + rest.push(json)}::text::jsonb`;
  const columns = name === GROUPED.head ? `${ROW}, ${GROUP}` : ROW;
  const text = `select ${columns} from pgmq.${call}) m${order}`;
  return (database, limit) => run(database, text, [queue, seconds, limit, ...rest]);
}
