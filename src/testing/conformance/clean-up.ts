import { forEach } from "../../sinks/for-each.js";
import { resource } from "../../sources/resource.js";
import { withoutLeftovers } from "./leftovers.js";
import { violation } from "./rules.js";
import type { Subject } from "./subject.js";
import { eventually, turns } from "./waiting.js";

/** The source has this many events, and then stays idle. */
const EVENT_COUNT = 20;

/** Checks that aborting a sink settles it and closes the source, be the sink busy or waiting. */
export async function checkCleanUp<A, B>(subject: Subject<A, B>): Promise<void> {
  await abortSink(subject, () => new Promise(() => {}));
  await abortSink(subject, () => {});
}

function abortSink<A, B>(subject: Subject<A, B>, action: () => unknown): Promise<void> {
  let open = 0;
  let index = 0;
  const source = resource<number, A>({
    open: () => ++open,
    next: () => (index < EVENT_COUNT ? [subject.event(index++)] : new Promise<never>(() => {})),
    close: () => open--,
  });

  return withoutLeftovers(subject, async (timers) => {
    const controller = new AbortController();
    const { signal } = controller;
    let isSettled = false;
    const settle = (): boolean => (isSettled = true);
    const start = (): Promise<void> => forEach(source.pipe(subject.operator()), action, { signal });
    timers.during(start).then(settle, settle);
    await turns(3);
    timers.during(() => controller.abort(new Error("The sink was aborted")));

    const isOver = (): boolean => isSettled && open === 0;
    if (await eventually(isOver, () => index, subject)) return;
    const detail = open > 0 ? "the source is still open" : "the sink has not settled";
    throw violation("cleanUp", `${subject.timeout} ms after an abort, ${detail}`);
  });
}
