import { afterEventLoopTurn } from "../../core/pacer.js";
import { run } from "../../sinks/collect.js";
import { from } from "../../sources/from.js";
import { violation } from "./rules.js";
import type { Subject } from "./subject.js";
import { now } from "./waiting.js";

/** Events read before the clock may count, in case the whole process was held up. */
const MIN_EVENTS = 10_000;

/** Checks that the event loop turns while a sink drains an endless synchronous source. */
export async function checkFairness<A, B>(subject: Subject<A, B>): Promise<void> {
  const controller = new AbortController();
  const deadline = now() + subject.timeout;
  let starved = false;
  function* endless(): Generator<A> {
    afterEventLoopTurn(() => controller.abort());
    for (let i = 0; i < MIN_EVENTS || now() < deadline; i++) yield subject.event(i);
    starved = !controller.signal.aborted;
  }
  const timer = setTimeout(() => controller.abort(), subject.timeout);
  try {
    await run(from(endless()).pipe(subject.operator()), { signal: controller.signal });
  } catch (reason) {
    if (!controller.signal.aborted) {
      throw violation("fair", `an endless source made it fail: ${reason}`, reason);
    }
  } finally {
    clearTimeout(timer);
  }
  if (starved) throw violation("fair", `the event loop did not turn for ${subject.timeout} ms`);
}
