const OLDEST_VERSION = "1.5.1";

/** What came later, as PostgreSQL names it when it is missing. The first match counts. */
const ADDITIONS: readonly (readonly [missing: RegExp, feature: string, version: string])[] = [
  [/pgmq\.read_grouped_head\(/, 'fifo, or the strategy "head",', "1.11.1"],
  [/pgmq\.set_vt\(.*timestamp/, "a date as the visibility timeout", "1.10.0"],
  [/pgmq\.read_grouped/, "readGrouped", "1.9.0"],
  [/pgmq\.create_fifo_index\(/, "createFifoIndex", "1.9.0"],
  [/pgmq\.notify_insert_throttle/, "notify", "1.8.0"],
  [/pgmq\.enable_notify_insert\(/, "enableNotify", "1.8.0"],
  [/pgmq\.disable_notify_insert\(/, "disableNotify", "1.7.0"],
  [/pgmq\.pop\(text, /, "popping several messages, as deleteOnRead does,", "1.7.0"],
  [/pgmq\.\w+\(/, "Headgate", OLDEST_VERSION],
];

/** Says which version has the function or table that an error's message misses, if it is PGMQ's. */
export function versionNeeded(message: string): string | undefined {
  const addition = ADDITIONS.find(([missing]) => missing.test(message));
  return addition && `${addition[1]} needs PGMQ ${addition[2]} or later`;
}
