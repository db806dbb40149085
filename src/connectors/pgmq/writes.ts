import { type PgmqDatabase, run } from "./database.js";
import { toMoment } from "./parameters.js";

// A batch travels as one JSON array. As a `jsonb[]`, clients would flatten values that are arrays.
const elements = (parameter: string, element: string): string =>
  `array(select ${element} from jsonb_array_elements(${parameter}::text::jsonb)` +
  " with ordinality t(e, n) order by n)";

/** Sends values and their headers, which are JSON already, and returns the ids. */
export async function sendJson(
  database: PgmqDatabase,
  queue: string,
  values: readonly string[],
  headers: readonly string[] | undefined,
  delay: number | Date,
): Promise<string[]> {
  const [when, moment] = toMoment("delay", delay);
  if (values.length === 0) return [];
  const headersSql = headers ? elements("$4", "nullif(e, 'null')") : "null::jsonb[]";
  const rows = await run<{ id: string }>(
    database,
    `select s::text as id from pgmq.send_batch($1::text, ${elements("$2", "e")}, ${headersSql}, ${when}) s order by s`,
    [queue, `[${values.join()}]`, moment, ...(headers ? [`[${headers.join()}]`] : [])],
  );
  return rows.map(({ id }) => id);
}

/** What to do to messages: take them out, or make them visible after milliseconds or at a date. */
export type Change = "delete" | "archive" | number | Date;

/** Applies changes to the messages of one server. */
export class Changer {
  #hasBulkSetVt: boolean | undefined;

  /** `ids` is an array literal. Only the client asks for the ids that were `found`. */
  async apply(
    database: PgmqDatabase,
    queue: string,
    ids: string,
    what: Change,
    result: "found" | "nothing",
  ): Promise<{ id: string }[]> {
    const select = (id: string): string =>
      result === "found" ? `select ${id}::text as id from` : "select count(*) from";
    const target = "$1::text, $2::text::bigint[]";
    if (what === "delete" || what === "archive") {
      return run(database, `${select("m")} pgmq.${what}(${target}) m`, [queue, ids]);
    }
    const [when, moment] = toMoment("visibilityTimeout", what);
    this.#hasBulkSetVt ??= await hasBulkSetVt(database);
    // One call for each id is several times slower. They go in order, which avoids deadlocks.
    const calls = this.#hasBulkSetVt
      ? `pgmq.set_vt(${target}, ${when})`
      : `(select distinct unnest($2::text::bigint[]) as id order by 1) i, pgmq.set_vt($1::text, i.id, ${when})`;
    return run(database, `${select("m.msg_id")} ${calls} m`, [queue, ids, moment]);
  }
}

/** It came in PGMQ 1.8.0. This asks instead of trying, since an error would abort a transaction. */
async function hasBulkSetVt(database: PgmqDatabase): Promise<boolean> {
  const text = "select where to_regprocedure('pgmq.set_vt(text, bigint[], int)') is not null";
  return (await run(database, text, [])).length > 0;
}
