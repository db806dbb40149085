import { captureScope } from "../core/helpers/async-scope.js";
import type { CancelTimer } from "../core/helpers/clock.js";
import { checkFunction } from "../core/helpers/options.js";
import type { Input } from "../core/input.js";
import type { Operator, Source } from "../core/source.js";
import { toConnect } from "../sources/to-connect.js";
import { operate } from "./operate.js";

/**
 * When the source fails, goes on with the input that `handler` returns: `[]` to complete, or any
 * other to replace the rest. The events before the error come first. If `handler` throws or its
 * input fails, so does the stream.
 *
 * A promise is an input of one event. Returning `caught` reads the source again, with none of
 * the limit and backoff that `retry` has.
 *
 * @example
 * ```ts
 * import { catchError, from, map, toArray } from "headgate";
 *
 * const numbers = from(["1", "oops", "3"]).pipe(map((text) => BigInt(text)), catchError(() => [0n]));
 * console.log(await toArray(numbers)); // => [ 1n, 0n ]
 * ```
 */
export function catchError<T, R = never>(
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in RxJS and a promise's `catch`
  handler: (reason: any, caught: Source<T>) => Input<R>,
): Operator<T, T | R> {
  checkFunction("handler", handler);
  return (source) => {
    const caught: Source<T | R> = operate<T | R, T | R>((outlet, upstream, reconnect) => {
      const scope = captureScope();
      let catches = true;
      let cancelTimer: CancelTimer | undefined;
      let isWindingDown = false;
      return {
        ended(ending) {
          if (!ending.failed || !catches) return outlet.end(ending);
          const input: Input<T | R> = handler(ending.reason, caught as Source<T>);
          catches = input === caught;
          if (!catches) return scope.runInAsyncScope(reconnect, undefined, toConnect(input));
          if (isWindingDown) return outlet.end(ending);
          // Not at once, or a source that always fails would fill the stack and stop all timers.
          cancelTimer = outlet.clock.after(0, () =>
            outlet.attempt(() => scope.runInAsyncScope(reconnect)),
          );
        },
        windDown(reason) {
          isWindingDown = true;
          return upstream.isLive && upstream.windDown(reason);
        },
        cleanUp: () => cancelTimer?.(),
      };
    })(source);
    return caught;
  };
}
