// eslint-disable-next-line @typescript-eslint/ban-ts-comment -- the build has RxJS, so expects no error
/** @ts-ignore The rest of `headgate/testing` compiles in a project without RxJS. */
import type { Observable } from "rxjs";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { LOST_DEMAND } from "../core/helpers/limits.js";
import {
  checkDuration,
  checkFunction,
  checkInteger,
  checkOptions,
} from "../core/helpers/options.js";
import { noop } from "../core/helpers/promises.js";
import type { Input } from "../core/input.js";
import { NO_HEAD_START } from "../core/interop/head-start.js";
import { PLAN } from "../core/protocol/plan-key.js";
import { forEach } from "../sinks/for-each.js";
import { from } from "../sources/from.js";

// Captured on loading, so that fake timers cannot turn the check into a hang.
const { setTimeout } = globalThis;

/** Options for {@link checkBackpressure}. */
export interface BackpressureOptions<T> {
  /**
   * Creates the event at an index.
   * @defaultValue the index
   */
  event?: (index: number) => T;
  /**
   * The most events that the chain may read for a consumer that is stuck.
   * @defaultValue 10,000
   */
  readAhead?: number;
  /**
   * For how many milliseconds the source must go unread before it counts as paused.
   * @defaultValue 100
   */
  quietTime?: number;
}

/**
 * Checks that a chain pauses its source. It gives `build` an endless Observable that can pause, and
 * puts a consumer that never finishes after the result. If the chain keeps reading, it rejects with
 * the code `NOT_CONFORMANT`. It needs RxJS, and runs on real time. Its source and consumer give no
 * head start.
 *
 * @example
 * ```ts
 * import { share as stockShare } from "rxjs";
 * import { share } from "headgate/rxjs";
 * import { checkBackpressure } from "headgate/testing";
 *
 * await checkBackpressure((source) => source.pipe(share()));
 * await checkBackpressure((source) => source.pipe(stockShare()), { readAhead: 5000 }).catch(
 *   (error) => console.log(error.code), // => NOT_CONFORMANT
 * );
 * ```
 */
export async function checkBackpressure<T = number>(
  build: (source: Observable<T>) => Input<unknown>,
  options: BackpressureOptions<T> = {},
): Promise<void> {
  warnOfUnknownOptions("checkBackpressure", options, {
    event: true,
    readAhead: true,
    quietTime: true,
  });
  const {
    event = (index: number) => index as T,
    readAhead = LOST_DEMAND,
    quietTime = 100,
  } = checkOptions(options);
  checkFunction("build", build);
  checkFunction("event", event);
  checkInteger("readAhead", readAhead, 0);
  checkDuration("quietTime", quietTime, 1);

  let read = 0;
  const events = {
    *[Symbol.iterator]() {
      while (read <= readAhead) yield event(read++);
    },
  };
  const chain = build(await asObservable(events));
  const controller = new AbortController();
  const stuck = (): Promise<never> => new Promise(() => {});
  // A small buffer leaves no head start, which would look like lost demand after `bufferCount`.
  const buffer = { size: 2, overflow: "keep-first" } as const;
  const done = forEach(from(chain, { buffer }), stuck, controller);
  done.catch(noop);
  try {
    for (let before = -1; read > before && read <= readAhead;) {
      before = read;
      await Promise.race([done, new Promise((resolve) => setTimeout(resolve, quietTime))]);
    }
  } finally {
    controller.abort();
  }
  if (read === 0)
    throw new HeadgateError("NOT_CONFORMANT", "The chain never read the source that it was given.");
  if (read <= readAhead) return;
  throw new HeadgateError(
    "NOT_CONFORMANT",
    `The chain read more than ${readAhead} events for a consumer that was stuck. One of its operators ` +
      `does not pass demand: import it from "headgate/rxjs", or wrap it in withDemand.`,
  );
}

/** A synchronous Observable with no head start, which the operators of `headgate` accept too. */
async function asObservable<T>(events: Iterable<T>): Promise<Observable<T>> {
  try {
    // RxJS is an optional peer, which the rest of this entry point does without.
    const { fromIterable } = await import("../rxjs/inputs.js");
    const source = fromIterable(events, NO_HEAD_START);
    return Object.assign(source, { [PLAN]: () => from(events)[PLAN]() });
  } catch (cause) {
    throw new HeadgateError("INVALID_CALL", "checkBackpressure needs the rxjs package", { cause });
  }
}
