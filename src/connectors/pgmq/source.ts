import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import {
  checkBoolean,
  checkDuration,
  checkInteger,
  checkOptions,
  invalidOption,
} from "../../core/helpers/options.js";
import type { Source } from "../../core/source.js";
import type { Message } from "../../pipeline/message.js";
import { leasedSource } from "../../pipeline/leases/leased-source.js";
import {
  CONNECTOR_OPTIONS,
  type ConnectorOptions,
  connectorSettings,
} from "../../pipeline/leases/options.js";
import { type PgmqAction, toCommand } from "./actions.js";
import { type PgmqSettings, openBroker } from "./broker.js";
import { Pgmq } from "./client.js";
import { checkDatabase, type PgmqDatabase } from "./database.js";
import { FifoGroups } from "./groups.js";
import { canListen } from "./listener.js";
import type { NotifySettings } from "./notifier.js";
import { checkCount, toSeconds } from "./parameters.js";
import { isPool } from "./pool.js";
import { groupedRead, plainRead, poppingRead, type Read } from "./reads.js";
import type { PgmqMetadata } from "./records.js";

/** A message of {@link pgmqSource}. Its `attempt` is PGMQ's read count. */
export type PgmqMessage<T = unknown> = Message<T, PgmqMetadata, PgmqAction, never>;

/** Options for {@link pgmqSource}. */
export interface PgmqSourceOptions extends ConnectorOptions {
  /** The queue's name. */
  queue: string;
  /**
   * The length of a lease in milliseconds, rounded up to seconds. It is extended while a message
   * waits or runs.
   * @defaultValue 30,000
   */
  visibilityTimeout?: number;
  /**
   * Milliseconds between reads of an empty queue. The source waits on a timer and not on the server,
   * so it delays no acknowledgement, even on a single connection.
   * @defaultValue 250, or 5,000 with `notify`
   */
  pollInterval?: number;
  /**
   * Also reads as soon as something is sent. If the queue's notifications are off, it enables them
   * with `throttle` (250 ms by default), and otherwise it keeps their throttle. It reads once more
   * when that interval ends. It needs PGMQ 1.8.0.
   *
   * Sources with the same `listener` (by default the client's database) share one listening
   * connection, which is checked every `timeout`, or every 30 seconds if that is sooner. Whenever a
   * source starts to listen, it notifies itself on the channel `headgate.probe`, and gives
   * `PGMQ_NOTIFY_UNHEARD` to `onError` if that does not arrive.
   * @defaultValue false
   */
  notify?:
    | boolean
    | {
        /**
         * The fewest milliseconds between notifications, if this source enables them.
         * @defaultValue 250
         */
        throttle?: number;
        /**
         * The database on which it listens.
         * @defaultValue the client's database
         */
        listener?: PgmqDatabase;
      };
  /**
   * The most messages in one read.
   * @defaultValue 1,000
   */
  maxMessages?: number;
  /** Reads only messages that contain this JSON. It cannot be combined with `fifo`. */
  condition?: unknown;
  /**
   * Delivers a group's next message only once the one before it has left the queue. A send that
   * commits late, while a later message of its group is out, is kept leased until that one is settled
   * or reaches `maxLeaseTime`. That read counts as an attempt. It needs PGMQ 1.11.1.
   * @defaultValue false
   */
  fifo?: boolean;
  /**
   * Deletes messages as it reads them, so a crash or a failure loses them and actions do nothing.
   * Messages that are released on stopping are sent again, with new ids, to the back of the queue.
   * It cannot be combined with `fifo`, `condition`, `onSuccess` or `onFailure`, and needs PGMQ 1.7.0.
   * @defaultValue false
   */
  deleteOnRead?: boolean;
  /**
   * What to do with a successful message that has no action of its own.
   * @defaultValue "delete"
   */
  onSuccess?: PgmqAction;
  /**
   * What to do with a failed message that has no action of its own.
   * @defaultValue "archive"
   */
  onFailure?: PgmqAction;
}

const MAX_THROTTLE = 3_600_000;

/**
 * The messages of a PGMQ queue, read on demand and delivered at least once. `T` is taken on trust.
 *
 * @example
 * ```ts
 * import { createPgmq, pgmqSource } from "headgate/pgmq";
 *
 * // A stand-in for a pg Pool or a PGlite.
 * const waiting = [{ id: "1", reads: 1, message: "21.5" }];
 * const pgmq = createPgmq({ query: async () => ({ rows: waiting.splice(0) }) });
 *
 * for await (const message of pgmqSource<number>(pgmq, { queue: "readings" })) {
 *   console.log(message.data, message.attempt); // => 21.5 1
 *   await message.ack();
 *   break;
 * }
 * ```
 */
export function pgmqSource<T = unknown>(
  pgmq: Pgmq,
  options: PgmqSourceOptions,
): Source<PgmqMessage<T>> {
  warnOfUnknownOptions("pgmqSource", options, {
    ...CONNECTOR_OPTIONS,
    queue: true,
    visibilityTimeout: true,
    pollInterval: true,
    notify: { throttle: true, listener: true },
    maxMessages: true,
    condition: true,
    fifo: true,
    deleteOnRead: true,
    onSuccess: { visibilityTimeout: true },
    onFailure: { visibilityTimeout: true },
  });
  if (!(pgmq instanceof Pgmq)) throw invalidOption("The client", "from createPgmq()", pgmq);
  const {
    queue,
    visibilityTimeout = 30_000,
    notify = false,
    pollInterval = notify ? 5000 : 250,
    maxMessages = 1000,
    fifo = false,
    deleteOnRead = false,
    onSuccess = "delete",
    onFailure = "archive",
  } = checkOptions(options);
  checkDuration("visibilityTimeout", visibilityTimeout, 1);
  const leaseTime = toSeconds("visibilityTimeout", visibilityTimeout) * 1000;
  const leases = connectorSettings(options);
  checkCount("maxMessages", maxMessages);
  checkDuration("pollInterval", pollInterval, 1);
  const settings: PgmqSettings = {
    queue,
    groups: checkBoolean("fifo", fifo) ? new FifoGroups(leases.maxLeaseTime) : undefined,
    deleteOnRead: checkBoolean("deleteOnRead", deleteOnRead),
    read: chooseRead(options, leaseTime),
    onSuccess: toCommand("onSuccess", onSuccess),
    onFailure: toCommand("onFailure", onFailure),
    notify: notify === false ? undefined : notifySettings(pgmq, notify),
    leaseTime,
    leases,
  };
  return leasedSource(({ wake }) => openBroker<T>(pgmq, settings, wake), {
    ...leases,
    maxMessages,
    pollInterval,
  });
}

function chooseRead(options: PgmqSourceOptions, visibilityTimeout: number): Read {
  const { queue, condition, fifo, deleteOnRead } = options;
  const refuse = (mode: string, ...names: (keyof PgmqSourceOptions)[]): void => {
    const name = names.find((name) => options[name] !== undefined);
    if (name) throw invalidOption(name, `left out with ${mode}`, options[name]);
  };
  if (deleteOnRead) {
    if (fifo) refuse("deleteOnRead", "fifo");
    refuse("deleteOnRead", "condition", "onSuccess", "onFailure");
    return poppingRead(queue);
  }
  if (!fifo) return plainRead(queue, { visibilityTimeout, condition });
  refuse("fifo", "condition");
  // With one message of a group out at a time, no concurrency or failure can reorder it.
  return groupedRead(queue, { visibilityTimeout, strategy: "head" });
}

function notifySettings(
  { database }: Pgmq,
  notify: NonNullable<Exclude<PgmqSourceOptions["notify"], false>>,
): NotifySettings {
  const { throttle = 250, listener = database } =
    notify === true ? {} : checkOptions(notify, "notify");
  if (!canListen(checkDatabase("notify.listener", listener))) {
    throw invalidOption("notify.listener", "a pg Pool or Client, or a PGlite", listener);
  }
  if (listener === database && isPool(listener) && listener.options?.max === 1) {
    throw invalidOption("The pool's max", "at least 2, since notify keeps one connection", 1);
  }
  return { listener, throttle: checkInteger("notify.throttle", throttle, 0, MAX_THROTTLE) };
}
