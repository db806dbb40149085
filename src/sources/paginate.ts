import { HeadgateError } from "../core/errors.js";
import { checkFunction, checkOptions, describe } from "../core/options.js";
import type { Awaitable, Subscriber, WorkContext } from "../core/protocol.js";
import { Reader } from "../core/reader.js";
import { Source } from "../core/source.js";
import { Work } from "../core/work.js";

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
 * A source of the items of a paged query. A page is fetched only once the one before is used up.
 *
 * Pages go by cursor, such as the last id seen, so the consumer may change the very rows that the
 * query filters on. An offset would skip rows then. An empty page with a cursor is passed over, and a
 * page that returns the cursor it was given is an error.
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
  fetchPage: FetchPage<T, C>,
  options: Partial<PaginateOptions<C>> = {},
): Source<T> {
  checkFunction("fetchPage", fetchPage);
  const start = checkOptions(options).start as C;
  return new Source((subscriber) => new PageReader(subscriber, fetchPage, start));
}

type FetchPage<T, C> = (cursor: C, context: WorkContext) => Awaitable<Page<T, C>>;

class PageReader<T, C> extends Reader<T> {
  private work: Work | undefined;
  private pages = 0;

  constructor(
    subscriber: Subscriber<T>,
    private readonly fetchPage: FetchPage<T, C>,
    private cursor: C,
  ) {
    super(subscriber);
  }

  protected read(): void {
    const { fetchPage } = this;
    this.work = new Work(this.pages++);
    this.when(fetchPage(this.cursor, this.work), (page) => this.accept(page));
  }

  protected dispose(reason: unknown): void {
    this.work?.abort(reason);
  }

  private accept(page: Page<T, C>): void {
    this.work = undefined;
    if (!Array.isArray(page?.items)) {
      const message = `A page must be { items, next } with an array of items, got ${describe(page)}`;
      throw new HeadgateError("INVALID_RESULT", message);
    }
    const { items, next } = page;
    if (next === null || next === undefined) return this.end(items);
    if (next === this.cursor) {
      const message = `The page at cursor ${describe(next)} names itself as next, so paging would never end`;
      return this.fail(new HeadgateError("CURSOR_REPEATED", message), items);
    }
    this.cursor = next;
    this.emit(items);
  }
}
