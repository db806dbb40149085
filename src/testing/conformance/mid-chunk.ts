import { COMPLETED } from "../../core/protocol/contract.js";
import type { Run } from "../../core/protocol/run.js";
import { type Source, sourceOf } from "../../core/source.js";
import { drain, type Drained } from "./drain.js";
import { withoutLeftovers } from "./leftovers.js";
import { PlantedError } from "./rejections.js";
import { violation } from "./rules.js";
import { firstInputs, type Subject } from "./subject.js";
import type { TimerWatch } from "./timers.js";

const EVENT_COUNT = 12;

/** The calls of the callback that throw, each in a run of its own. */
const THROWING_CALLS = [1, 2, 3, 5, 8];

/** A source for one run, whose chunks have at most `size` events. */
class ChunkFeed<A> {
  readonly source: Source<A>;
  run: Run | undefined;
  isDelivering = false;

  constructor(inputs: readonly A[], size: number) {
    this.source = sourceOf((outlet) => {
      const rest = [...inputs];
      this.run = outlet.link.run;
      return {
        read: (demand) => {
          this.isDelivering = true;
          outlet.emit(rest.splice(0, Math.min(demand, size)));
          this.isDelivering = false;
          if (rest.length === 0) outlet.end(COMPLETED);
        },
      };
    });
  }
}

/** Checks that a callback that throws costs no more output in mid-chunk than for a lone event. */
export function checkMidChunk<A, B>(subject: Subject<A, B>): Promise<void> {
  return withoutLeftovers(subject, async (timers) => {
    if (subject.withCallback) {
      for (const call of THROWING_CALLS) {
        const alone = await throwAtCall(subject, timers, call, 1);
        checkKept((await throwAtCall(subject, timers, call, Infinity)).events, alone.events);
      }
    } else if (await mapsWholeChunks(subject, timers)) {
      for (let index = 1; index < EVENT_COUNT; index++) {
        const alone = await throwAtEvent(subject, timers, index, 1);
        const chunked = await throwAtEvent(subject, timers, index, Infinity);
        if (alone.ending?.failed && chunked.ending?.failed) checkKept(chunked.events, alone.events);
      }
    }
  });
}

function checkKept(outputs: readonly unknown[], due: readonly unknown[]): void {
  if (outputs.length >= due.length) return;
  const detail = `${outputs.length} of the ${due.length} events before the error came`;
  throw violation("lossless", `when its callback threw in mid-chunk, ${detail}`);
}

async function throwAtCall<A, B>(
  subject: Subject<A, B>,
  timers: TimerWatch,
  call: number,
  size: number,
): Promise<Drained<B>> {
  const inputs = firstInputs(subject, EVENT_COUNT);
  const feed = new ChunkFeed(inputs, size);
  const thrown = new Error("The suite threw from the callback");
  let calls = 0;
  let index = -1;
  const operator = subject.withCallback!((event) => {
    if (++calls !== call) return;
    index = inputs.indexOf(event);
    throw thrown;
  });
  const { events, ending } = await drain(feed.source.pipe(operator), subject, timers);
  if (calls === 0) throw violation("callback", `${EVENT_COUNT} events caused no call`);
  if (!ending) throw violation("failure", "it stalled after its callback threw");
  if (ending.failed && ending.reason !== thrown) {
    const detail = `it failed with an error that is not its callback's: ${ending.reason}`;
    throw violation("oneError", detail, ending.reason);
  }
  if (index > 0 && !subject.holdsEvents && !subject.accepts) {
    checkKept(events, subject.expected(inputs.slice(0, index)));
  }
  return { events, ending };
}

/**
 * Whether it is a relay of the engine that answers a chunk with a chunk at once. Only such an
 * operator gets an event that it never agreed to take. Any other may be right for the events that it
 * does take, and might touch this one where nothing catches.
 */
async function mapsWholeChunks<A, B>(subject: Subject<A, B>, timers: TimerWatch): Promise<boolean> {
  const feed = new ChunkFeed(firstInputs(subject, EVENT_COUNT), Infinity);
  const answers: boolean[] = [];
  const source = feed.source.pipe(subject.operator());
  await drain(source, subject, timers, (events, run) => {
    answers.push(feed.isDelivering && run === feed.run && events.length > 1);
  });
  return answers.length === 1 && answers[0];
}

/** Makes whatever callback there is throw, with an event that throws when it is used. */
function throwAtEvent<A, B>(
  subject: Subject<A, B>,
  timers: TimerWatch,
  index: number,
  size: number,
): Promise<Drained<B>> {
  const inputs = firstInputs(subject, EVENT_COUNT);
  const feed = new ChunkFeed(inputs, size);
  inputs[index] = new Proxy(Object(inputs[index]), {
    get(target, key) {
      if (feed.isDelivering) throw new PlantedError("The suite's event threw when it was used");
      // Nothing may catch a later throw, so it then stands in for the real event.
      const value: unknown = target[key];
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
  return drain(feed.source.pipe(subject.operator()), subject, timers);
}
