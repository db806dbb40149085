import { captureScope } from "../core/helpers/async-scope.js";
import { checkFunction } from "../core/helpers/options.js";
import type { Input } from "../core/input.js";
import type { Connect } from "../core/protocol/outlet.js";
import type { CreateRelay } from "../core/protocol/relay.js";
import type { Operator, Source } from "../core/source.js";
import { toConnect } from "../sources/to-connect.js";
import { operate } from "./operate.js";

/** The parts of a source that ends with `catchError`. */
interface Catcher<T> {
  readonly source: Input<T>;
  recover(reason: unknown): Input<T>;
}

const catchers = new WeakMap<object, Catcher<unknown>>();

/**
 * When the source fails, goes on with the input that `handler` returns: `[]` to complete, or any
 * other to replace the rest. The events before the error come first. If `handler` throws or its
 * input fails, so does the stream.
 *
 * A promise is an input of one event. Returning `caught` reads the source again at once. To try
 * again after a wait, use `retry`.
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
    const catcher: Catcher<T | R> = {
      source,
      recover: (reason) => handler(reason, caught as Source<T>),
    };
    const caught = operate(catching(catcher))(source);
    catchers.set(caught, catcher);
    return caught;
  };
}

/**
 * An input that ends with `catchError` itself is not nested, but takes this one's place. A handler
 * that starts over each time would otherwise deepen the stack with every failure.
 */
function catching<T>(first: Catcher<T>): CreateRelay<T, T> {
  return (outlet, upstream, reconnect) => {
    const scope = captureScope();
    let catcher: Catcher<T> | undefined = first;
    let isWindingDown = false;
    /** Set until it is connected. Without `another`, that is the source once more. */
    let due: { another?: Connect<T> } | undefined;

    const connectDue = (): void => {
      const next = due;
      due = undefined;
      if (next) scope.runInAsyncScope(reconnect, undefined, next.another);
    };

    const recover = (reason: unknown): void => {
      const input = catcher!.recover(reason);
      catcher = catchers.get(input) as Catcher<T> | undefined;
      if (catcher === first && isWindingDown) return outlet.fail(reason);
      due = catcher === first ? {} : { another: toConnect<T>(catcher?.source ?? input) };
      if (outlet.isOpen) outlet.wake();
      else connectDue();
    };

    const loop = {
      advance(): boolean {
        connectDue();
        upstream.askUpTo(outlet.wanted());
        return false;
      },
    };

    return {
      pull: () => void outlet.runLoop(loop),
      ended(ending) {
        if (!ending.failed || !catcher) return outlet.end(ending);
        outlet.waitFor(outlet.link.run.pacer?.pace(1), () => recover(ending.reason));
      },
      windDown(reason) {
        isWindingDown = true;
        return upstream.isLive && upstream.windDown(reason);
      },
      cleanUp: connectDue,
    };
  };
}
