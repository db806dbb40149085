import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { checkOptions, invalidOption } from "../../core/helpers/options.js";
import { PgmqAdmin } from "./admin.js";
import { checkDatabase, type PgmqDatabase } from "./database.js";
import {
  checkCount,
  checkQueue,
  toHeadersJson,
  toIdArray,
  toJson,
  toMoment,
} from "./parameters.js";
import {
  groupedRead,
  type PgmqGroupedReadOptions,
  type PgmqReadOptions,
  plainRead,
  poppingRead,
  type Read,
} from "./reads.js";
import { type PgmqHeaders, type PgmqRecord, toRecord } from "./records.js";
import { type Change, Changer, sendJson } from "./writes.js";

/**
 * A typed client for PGMQ. Times are milliseconds, rounded up to seconds, and ids are strings.
 *
 * @example
 * ```ts
 * import { createPgmq, type Pgmq } from "headgate/pgmq";
 *
 * const enqueue = (pgmq: Pgmq) => pgmq.send("jobs", { level: 3 }, { delay: 60_000 });
 * console.log(await enqueue(createPgmq({ query: async () => ({ rows: [{ id: "1" }] }) }))); // => 1
 * ```
 */
export class Pgmq extends PgmqAdmin {
  /** @internal */
  readonly changer = new Changer();

  /**
   * Sends a value and returns its id. It is stored as `jsonb`, which does not keep the order of keys,
   * and refuses a NUL character or a lone surrogate.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ id: "1" }] }) }); // A stand-in for a pool.
   * console.log(await pgmq.send("jobs", { level: 3 }, { delay: 5000 })); // => 1
   * ```
   */
  async send(
    queue: string,
    value: unknown,
    options: {
      /** JSON that goes with the message. */
      headers?: PgmqHeaders;
      /**
       * Hides the message for so many milliseconds, or until that date.
       * @defaultValue 0
       */
      delay?: number | Date;
    } = {},
  ): Promise<string> {
    warnOfUnknownOptions("pgmq.send", options, { headers: true, delay: true });
    const { headers, delay } = checkOptions(options);
    return (await this.sendBatch(queue, [value], { headers, delay }))[0]!;
  }

  /**
   * Sends all of the values or none, as `send` does, and returns their ids.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ id: "1" }, { id: "2" }] }) }); // A stand-in for a pool.
   * console.log(await pgmq.sendBatch("jobs", ["open", "close"])); // => [ '1', '2' ]
   * ```
   */
  async sendBatch(
    queue: string,
    values: readonly unknown[],
    options: {
      /** One object for all the messages, or an array with one for each. */
      headers?: PgmqHeaders | readonly (PgmqHeaders | undefined)[];
      /**
       * Hides the messages for so many milliseconds, or until that date.
       * @defaultValue 0
       */
      delay?: number | Date;
    } = {},
  ): Promise<string[]> {
    warnOfUnknownOptions("pgmq.sendBatch", options, { headers: true, delay: true });
    const { headers, delay = 0 } = checkOptions(options);
    if (!Array.isArray(values)) throw invalidOption("The values", "an array", values);
    let each: string[] | undefined;
    if (Array.isArray(headers)) {
      if (headers.length !== values.length) {
        throw invalidOption("The number of headers", `${values.length}`, headers.length);
      }
      each = Array.from(headers, toHeadersJson);
    } else if (headers !== undefined) {
      each = new Array<string>(values.length).fill(toHeadersJson(headers));
    }
    const json = Array.from(values, (value, index) => toJson(`The value at index ${index}`, value));
    return sendJson(this.database, checkQueue(queue), json, each, delay);
  }

  /**
   * Reads the oldest visible messages, in order, and hides them for the visibility timeout.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ id: "1", message: "21" }] }) }); // A stand-in for a pool.
   * for (const { data } of await pgmq.read<number>("jobs", { limit: 10 })) console.log(data); // => 21
   * ```
   */
  async read<T = unknown>(queue: string, options: PgmqReadOptions = {}): Promise<PgmqRecord<T>[]> {
    warnOfUnknownOptions("pgmq.read", options, {
      visibilityTimeout: true,
      limit: true,
      condition: true,
      poll: { timeout: true, interval: true },
    });
    return this.records(plainRead(queue, options), options);
  }

  /**
   * Reads from the FIFO groups whose first message is visible. Handle each group's in sequence.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ id: "1", message: "21" }] }) }); // A stand-in for a pool.
   * const [first] = await pgmq.readGrouped("jobs", { strategy: "round-robin", limit: 10 });
   * console.log(first?.data); // => 21
   * ```
   */
  async readGrouped<T = unknown>(
    queue: string,
    options: PgmqGroupedReadOptions = {},
  ): Promise<PgmqRecord<T>[]> {
    warnOfUnknownOptions("pgmq.readGrouped", options, {
      visibilityTimeout: true,
      limit: true,
      strategy: true,
      poll: { timeout: true, interval: true },
    });
    return this.records(groupedRead(queue, options), options);
  }

  /**
   * Reads and deletes messages in one step.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ id: "1", message: "21" }] }) }); // A stand-in for a pool.
   * for (const { data } of await pgmq.pop("jobs")) console.log(data); // => 21
   * ```
   */
  async pop<T = unknown>(
    queue: string,
    options: {
      /**
       * The most messages to take.
       * @defaultValue 1
       */
      limit?: number;
    } = {},
  ): Promise<PgmqRecord<T>[]> {
    warnOfUnknownOptions("pgmq.pop", options, { limit: true });
    return this.records(poppingRead(queue), checkOptions(options));
  }

  /**
   * Deletes messages, and returns the ids that it found.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ id: "1" }] }) }); // A stand-in for a pool.
   * console.log(await pgmq.delete("jobs", ["1", "2"])); // => [ '1' ]
   * ```
   */
  delete(queue: string, ids: string | readonly string[]): Promise<string[]> {
    return this.change(queue, ids, "delete");
  }

  /**
   * Moves messages to the table `pgmq.a_<queue>`, and returns the ids that it found.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ id: "1" }] }) }); // A stand-in for a pool.
   * console.log(await pgmq.archive("jobs", "1")); // => [ '1' ]
   * ```
   */
  archive(queue: string, ids: string | readonly string[]): Promise<string[]> {
    return this.change(queue, ids, "archive");
  }

  /**
   * Hides messages for milliseconds from now or until a date, and returns the ids that it found.
   *
   * @example
   * ```ts
   * import { createPgmq } from "headgate/pgmq";
   *
   * const pgmq = createPgmq({ query: async () => ({ rows: [{ id: "1" }] }) }); // A stand-in for a pool.
   * console.log(await pgmq.setVisibilityTimeout("jobs", "1", 60_000)); // => [ '1' ]
   * ```
   */
  async setVisibilityTimeout(
    queue: string,
    ids: string | readonly string[],
    timeout: number | Date,
  ): Promise<string[]> {
    // Checked first, or the text "delete" would be taken for that change.
    toMoment("The visibility timeout", timeout);
    return this.change(queue, ids, timeout);
  }

  /** @internal */
  async records<T>(read: Read, { limit = 1 }: { limit?: number }): Promise<PgmqRecord<T>[]> {
    return (await read(this.database, checkCount("limit", limit))).map(toRecord<T>);
  }

  /** @internal */
  async change(queue: string, ids: string | readonly string[], what: Change): Promise<string[]> {
    const rows = await this.changer.apply(
      this.database,
      checkQueue(queue),
      toIdArray(ids),
      what,
      "found",
    );
    return rows.map(({ id }) => id);
  }
}

/**
 * A PGMQ client over `pg` or PGlite. Given a connection in a transaction, its calls are part of that
 * transaction. The database is yours to close.
 *
 * @example
 * ```ts
 * import { createPgmq } from "headgate/pgmq";
 *
 * const pgmq = createPgmq({ query: async () => ({ rows: [{ id: "1" }] }) }); // A stand-in for a pool.
 * console.log(await pgmq.send("jobs", { level: 3 })); // => 1
 * ```
 */
export function createPgmq(database: PgmqDatabase): Pgmq {
  return new Pgmq(checkDatabase("The database", database));
}
