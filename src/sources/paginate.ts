import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { checkFunction, checkOptions, describe, invalidResult } from "../core/helpers/options.js";
import type { Awaitable } from "../core/helpers/promises.js";
import { Context } from "../core/protocol/context.js";
import { COMPLETED, type WorkContext } from "../core/protocol/contract.js";
import { type Source, sourceOf } from "../core/source.js";

/** One page of {@link paginate}. */
export interface Page<T, C> {
  items: readonly T[];
  /** The cursor of the next page. The last page has `null`, or none. */
  next?: C | null;
}

/** Options for {@link paginate}. */
export interface PaginateOptions<C> {
  /** The cursor of the first page. Without it, the first call gets `undefined`. */
  start: C;
}

/**
 * Makes a source of the items of a paged query. It fetches a page only when the previous one has
 * been used up.
 *
 * Identify pages by a cursor, such as the last id seen. The consumer may then change the rows that
 * the query filters on, where an offset would skip rows. An empty page that has a cursor is
 * skipped, and a page that returns the cursor it was given fails the stream with `CURSOR_REPEATED`.
 *
 * With pages of three items:
 *
 * ```text
 * fetchPage     paginate       consumer
 * |<---- page 1 ----|<---- ask 2 -----|
 * |---- a b c ----->|----- a b ------>|
 * |                 |<---- ask 2 -----|
 * |                 |------ c ------->|
 * |<---- page 2 ----|                 |
 * |---- d e f ----->|------ d ------->|
 * ```
 *
 * @example
 * ```ts
 * import { paginate, toArray } from "headgate";
 *
 * const ids = [3, 5, 8, 13, 21];
 * const rows = paginate(
 *   async (after) => {
 *     const items = ids.filter((id) => id > after).slice(0, 2);
 *     return { items, next: items.at(-1) };
 *   },
 *   { start: 0 },
 * );
 * console.log(await toArray(rows)); // => [ 3, 5, 8, 13, 21 ]
 * ```
 */
export function paginate<T, C>(
  fetchPage: (cursor: C, context: WorkContext) => Awaitable<Page<T, NoInfer<C>>>,
  options: PaginateOptions<C>,
): Source<T>;
export function paginate<T, C = string>(
  fetchPage: (cursor: C | undefined, context: WorkContext) => Awaitable<Page<T, NoInfer<C>>>,
): Source<T>;
export function paginate<T, C>(
  fetchPage: (cursor: C, context: WorkContext) => Awaitable<Page<T, C>>,
  options: Partial<PaginateOptions<C>> = {},
): Source<T> {
  warnOfUnknownOptions("paginate", options, { start: true });
  checkFunction("fetchPage", fetchPage);
  const { start } = checkOptions(options);
  return sourceOf((outlet) => {
    let cursor = start as C;
    let pages = 0;
    /** The context of the call that is under way. */
    let fetching: Context | undefined;

    const accept = (page: Page<T, C>): void => {
      fetching = undefined;
      if (!Array.isArray(page?.items)) {
        throw invalidResult("fetchPage", "{ items, next } with an array of items", page);
      }
      const { items, next } = page;
      if (next === null || next === undefined) return outlet.end(COMPLETED, items);
      if (next === cursor) {
        const message = `The page at ${describe(next)} names itself as next`;
        return outlet.fail(new HeadgateError("CURSOR_REPEATED", message), items);
      }
      cursor = next;
      outlet.emit(items);
    };

    return {
      read() {
        fetching = new Context(pages++);
        outlet.waitFor(fetchPage(cursor, fetching), accept);
      },
      cleanUp: (reason) => Context.abort(fetching, reason),
    };
  });
}
