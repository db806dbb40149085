import { EventEmitter } from "node:events";
import { BehaviorSubject, Observable, Subject, Subscription } from "rxjs";
import { animationFrameProvider } from "rxjs/internal/scheduler/animationFrameProvider";
import { timeoutProvider } from "rxjs/internal/scheduler/timeoutProvider";
import { evaluate } from "./cases.js";
import type { SlowProgram } from "./slow-programs.js";
import { VALUE_SCOPE } from "./slow-values.js";
import { VirtualClock } from "./virtual-clock.js";

/** What one watcher received, each entry as `time: signal`. */
export type Trace = string[];

interface Options {
  /** What to use in place of the library's exports. */
  readonly overrides?: object;
  /** Ends the run early. */
  readonly isOver?: () => boolean;
  /** Makes the error of a straight chain wait in the slow step's queue, behind earlier events. */
  readonly queuesErrors?: boolean;
}

class QueuedError {
  constructor(readonly reason: unknown) {}
}

const PULSE_PERIOD = 3;
/** A library that reads a growing collection for ever must fail the test, not exhaust the heap. */
const MAX_JOBS = 20_000;

/** Runs a program of `slow-programs.ts`, and returns the trace of each watcher. */
export function runSlow(program: SlowProgram, library, options: Options = {}): Trace[] {
  const clock = new VirtualClock();
  const traces = program.watchers.map((): Trace => []);
  const kept = new Subscription();
  let ended = 0;
  let jobs = 0;

  function watch(id: number, stream, ...steps): Subscription {
    const { isStraight } = program.watchers[id];
    const start = clock.now();
    const plain = (key: string, part: unknown) => {
      if (part instanceof Error) return `${part.name}: ${part.message}`;
      if (key !== "timestamp" || !isStraight) return part;
      // A straight chain may read an event at any time between subscribing and emitting it.
      return start <= Number(part) && Number(part) <= clock.now() ? "meanwhile" : part;
    };
    const log = (signal: string, value?: unknown) =>
      traces[id].push(`${clock.now()}: ${signal} ${JSON.stringify(value, plain) ?? ""}`.trim());
    if (isStraight && options.queuesErrors)
      steps.unshift(library.catchError((reason) => [new QueuedError(reason)]));
    const subscription = stream.pipe(...steps).subscribe({
      next: (value) => log("next", value),
      error: (reason) => log("error", reason),
      complete: () => log("complete"),
    });
    subscription.add(() => ended++);
    return subscription;
  }

  const scope = Object.assign(Object.create(library), options.overrides, VALUE_SCOPE, {
    ...timeScope(clock),
    watch,
    job: (work) => (value: unknown) => {
      if (++jobs > MAX_JOBS) throw "too many jobs";
      return value instanceof QueuedError ? library.throwError(() => value.reason) : work(value);
    },
    keep(subscription: Subscription, duration?: number) {
      kept.add(subscription);
      if (duration !== undefined) clock.schedule(() => subscription.unsubscribe(), duration);
    },
    run: (until: number) =>
      clock.flush(() => ended === traces.length || clock.now() > until || !!options.isOver?.()),
  });

  function attempt(action: () => void): void {
    try {
      action();
    } catch (reason) {
      for (const trace of traces) trace.push(`${clock.now()}: throws ${reason}`);
    }
  }

  // RxJS throws an unhandled error from a timer, where it could not be traced to its program.
  timeoutProvider.delegate = { setTimeout: attempt, clearTimeout() {} } as never;
  animationFrameProvider.delegate = {
    requestAnimationFrame: (paint) => clock.schedule(() => paint(0), 2),
    cancelAnimationFrame: (frame) => frame.unsubscribe(),
  } as never;
  attempt(() => evaluate(program.text, scope));
  // A source that stayed paused would warn in a later test.
  attempt(() => kept.unsubscribe());
  timeoutProvider.delegate = animationFrameProvider.delegate = undefined;
  return traces;
}

/** Timers and hot sources. They use no operator, so that they belong to neither library. */
function timeScope(clock: VirtualClock) {
  const pulse = new Subject<number>();
  const emitter = new EventEmitter().setMaxListeners(0);
  clock.schedule(function (this: { schedule }) {
    pulse.next(clock.now());
    emitter.emit("pulse", clock.now());
    this.schedule(undefined, PULSE_PERIOD);
  }, PULSE_PERIOD);

  const after = (time: number, value: unknown) =>
    new Observable((subscriber) =>
      clock.schedule(() => {
        subscriber.next(value);
        subscriber.complete();
      }, time),
    );

  return {
    clock,
    pulse,
    emitter,
    after,
    at: (time: number, action: () => void) => clock.schedule(action, time),
    /** A dash is one unit of time, so the signals between two dashes come at the same moment. */
    drive(subject: Subject<unknown>, marbles: string) {
      marbles.split("-").forEach((signals, time) => {
        for (const signal of signals)
          clock.schedule(() => {
            if (signal === "|") subject.complete();
            else if (signal === "#") subject.error("subject failed");
            else subject.next(signal);
          }, time);
      });
      return subject;
    },
    /** Never ends at once, since RxJS overflows the stack on a long queue of such work. */
    nextOf: (subject: Subject<unknown>) =>
      new Observable((subscriber) => {
        if (subject.isStopped) return after(1, "ended").subscribe(subscriber);
        let replays = subject instanceof BehaviorSubject ? 1 : 0;
        return subject.subscribe({
          next(event) {
            if (replays-- > 0) return;
            subscriber.next(event);
            subscriber.complete();
          },
          error: (reason) => subscriber.error(reason),
          complete: () => subscriber.complete(),
        });
      }),
  };
}
