import type { Source } from "../../core/source.js";
import { map } from "../../operators/map.js";
import { prefetch } from "../../operators/prefetch.js";
import { consume } from "../../sinks/consume.js";
import { from } from "../../sources/from.js";
import { checkScript } from "./check-script.js";
import { findUnexpected } from "./compare.js";
import { withoutLeftovers } from "./leftovers.js";
import { violation } from "./rules.js";
import type { Subject } from "./subject.js";
import { eventually, turns } from "./waiting.js";

const EVENT_BYTES = 1_048_576;

/** Enough to fill a buffer with the default limit for strings and objects, and then fill it again. */
const EVENT_COUNT = 40;

/** The default limit for strings and objects, and as much again for the delivery that reaches it. */
const ESTIMATE_ALLOWANCE = 32 * EVENT_BYTES;

/** Each makes the events of one run, which differ by index and are about 1 MiB. */
const LARGE_EVENTS = {
  "byte chunks": () => (index: number) => new Uint8Array(EVENT_BYTES).fill(index, 0, 1),
  strings() {
    const text = "x".repeat(2 * EVENT_BYTES);
    return (index: number) => text.slice(0, EVENT_BYTES + index);
  },
  objects() {
    const text = "x".repeat(EVENT_BYTES);
    return (index: number) => ({ index, body: { text } });
  },
};

export type LargeKind = keyof typeof LARGE_EVENTS;

export const LARGE_KINDS = Object.keys(LARGE_EVENTS) as LargeKind[];

/** Checks that everything arrives while a byte limit behind the operator pauses and resumes it. */
export async function checkLargeEvents<A, B>(
  subject: Subject<A, B>,
  kind: LargeKind,
): Promise<void> {
  await drainSlowly(subject, kind, (source) => source);
  await drainSlowly(subject, kind, prefetch());
}

function drainSlowly<A, B>(
  subject: Subject<A, B>,
  kind: LargeKind,
  buffer: (source: Source<unknown>) => Source<unknown>,
): Promise<void> {
  const large: (index: number) => unknown = LARGE_EVENTS[kind]();
  const event = subject.anyValue ? (large as (index: number) => A) : subject.event;
  const inputs = Array.from({ length: EVENT_COUNT }, (_, index) => event(index));
  const expected = subject.expected([...inputs]);
  const outputs: B[] = [];
  const ballast = large(0);
  // Whatever the operator takes and gives, what reaches the buffer behind it is large.
  const enlarge = map((output: B) => (outputs.push(output) <= EVENT_COUNT ? ballast : 0));

  return withoutLeftovers(subject, async (timers) => {
    const controller = new AbortController();
    let handled = 0;
    let isSettled = false;
    const handle = (events: readonly unknown[]): Promise<void> => {
      handled += events.length;
      return turns(2);
    };
    const failure = timers
      .during(() => {
        const source = from(inputs).pipe(subject.operator(), enlarge, buffer);
        return consume(source, handle, { signal: controller.signal });
      })
      .then(
        () => undefined,
        (reason) => violation("oneError", `large ${kind} made it fail: ${reason}`, reason),
      )
      .finally(() => (isSettled = true));

    const progress = (): number => outputs.length + handled;
    if (!(await eventually(() => isSettled, progress, subject))) {
      controller.abort();
      const detail = `it stalled after ${handled} events`;
      throw violation("prompt", `with large ${kind} and a slow consumer, ${detail}`);
    }
    const error = await failure;
    if (error) throw error;
    if (subject.accepts) {
      if (subject.accepts(outputs, inputs)) return;
      throw violation("lossless", `with large ${kind}, accepts refuses the output`);
    }
    const index = findUnexpected(outputs, expected, subject.ordered);
    if (index >= 0) throw violation("lossless", `event ${index} is not the expected one`);
    if (outputs.length < expected.length) {
      throw violation("lossless", `it ended after ${outputs.length} of ${expected.length} events`);
    }
  });
}

/** Checks that strings and objects count toward the operator's byte limit. */
export async function checkEstimatedBytes<A, B>(subject: Subject<A, B>): Promise<void> {
  const readAhead = Math.ceil((subject.maxBytes + ESTIMATE_ALLOWANCE) / EVENT_BYTES);
  for (const kind of ["strings", "objects"] as const) {
    await checkScript({ ...subject, event: LARGE_EVENTS[kind]() as () => A, readAhead }, [
      { type: "emit", count: readAhead + 20 },
      { type: "request", count: 1 },
      { type: "wait" },
      { type: "cancel" },
    ]);
  }
}
