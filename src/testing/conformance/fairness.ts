import { realNow } from "../../core/helpers/real-time.js";
import { COMPLETED, type Ending, failure } from "../../core/protocol/contract.js";
import { afterEventLoopTurn } from "../../core/protocol/pacer.js";
import { run } from "../../sinks/collect.js";
import { from } from "../../sources/from.js";
import { violation } from "./rules.js";
import type { Subject } from "./subject.js";
import { eventually } from "./waiting.js";

/** Events read after the deadline, in case the whole process was held up. */
const GRACE_EVENTS = 10_000;

/** Checks that the event loop turns while a sink drains an endless synchronous source. */
export async function checkFairness<A, B>(subject: Subject<A, B>): Promise<void> {
  const controller = new AbortController();
  const deadline = realNow() + subject.timeout;
  let starved = false;
  function* endless(): Generator<A> {
    afterEventLoopTurn(() => controller.abort());
    let index = 0;
    while (realNow() < deadline) yield subject.event(index++);
    for (let i = 0; i < GRACE_EVENTS; i++) yield subject.event(index++);
    starved = !controller.signal.aborted;
  }
  let ending: Ending | undefined;
  run(from(endless()).pipe(subject.operator()), { signal: controller.signal }).then(
    () => (ending = COMPLETED),
    (reason) => (ending = controller.signal.aborted ? COMPLETED : failure(reason)),
  );
  const hasEnded = (): boolean => !!ending;
  await eventually(hasEnded, () => 0, subject);
  controller.abort();
  if (ending?.failed) {
    throw violation("fair", `an endless source made it fail: ${ending.reason}`, ending.reason);
  }
  if (starved) throw violation("fair", `the event loop did not turn for ${subject.timeout} ms`);
}
