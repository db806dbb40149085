import type { OptionNames } from "../../core/helpers/option-names.js";
import {
  checkBoolean,
  checkDuration,
  checkFunction,
  checkInteger,
} from "../../core/helpers/options.js";
import { checkLimit, checkOptionalFunction, checkOptions } from "../../core/helpers/options.js";
import type { Operator } from "../../core/source.js";
import { findUnexpected } from "./compare.js";

/** An operator to check, and what it promises. */
export interface ConformanceSubject<A = number, B = A> {
  /** Creates the operator, afresh for each run. */
  operator: () => Operator<A, B>;
  /**
   * Creates the same operator with a callback that first calls `see` with its one input event. The
   * suite throws from `see`, and learns from it which events the callback has seen. Without this,
   * it can only try an event that throws when it is used, on operators such as `map` and `filter`.
   * Nothing is thrown if `ordered` is false or `dropsOnError` is set.
   */
  withCallback?: (see: (event: A) => void) => Operator<A, B>;
  /**
   * Creates the input event at an index.
   * @defaultValue the index
   */
  event?: (index: number) => A;
  /**
   * The output for a source that gives `inputs` and ends. Events are compared by structure.
   * @defaultValue the inputs
   */
  expected?: (inputs: A[]) => readonly B[];
  /**
   * Replaces `expected` where timing decides the output, as in a debounce. It tells whether
   * `outputs` is a right and whole result for `inputs`. `readAhead` then counts the events that are
   * read while there is no demand.
   */
  accepts?: (outputs: B[], inputs: A[]) => boolean;
  /**
   * Whether the output comes in the order of `expected`.
   * @defaultValue true
   */
  ordered?: boolean;
  /**
   * How many events it may read beyond those that the demand so far calls for.
   * @defaultValue 0
   */
  readAhead?: number;
  /**
   * The limit of its buffer for byte chunks, if it passes those through, which is checked to within
   * 1 MiB. With `anyValue`, the operator may read this much and a further 32 MiB of strings and
   * objects ahead.
   * @defaultValue not checked
   */
  maxBytes?: number;
  /**
   * Whether output may wait for later input, as in `batch`.
   * @defaultValue false
   */
  holdsEvents?: boolean;
  /**
   * Whether it may complete before its source does, as `take` does.
   * @defaultValue false
   */
  endsEarly?: boolean;
  /**
   * Whether an error may overtake events, as it does in the queue of a Web Stream.
   * @defaultValue false
   */
  dropsOnError?: boolean;
  /**
   * Whether the reason for cancelling reaches the source. RxJS and Ix cannot carry one.
   * @defaultValue true
   */
  cancelReason?: boolean;
  /**
   * Whether, as a worker of `distribute`, it returns the jobs that no callback has seen when it
   * ends, throws or is cancelled. A hand-written subscriber, RxJS or a Web Stream cannot.
   * @defaultValue false
   */
  returnsJobs?: boolean;
  /**
   * Whether the count of a `take` after it limits the jobs that a worker's `asyncMap` starts before
   * it. That is impossible where the events decide how many it needs, as in `filter`.
   * @defaultValue false
   */
  limitsJobs?: boolean;
  /**
   * Whether it takes `undefined`, `null`, arrays, errors and the like as events.
   * @defaultValue true, unless there is an `event`, `expected` or `accepts`
   */
  anyValue?: boolean;
  /**
   * How many events the long run has. Lower it for an operator that waits on timers.
   * @defaultValue 10,000, and 200 with `advanceTime`
   */
  volume?: number;
  /**
   * Milliseconds without progress after which a signal that is due counts as missing. A timer that
   * still runs this long after the stream has ended counts as left over.
   * @defaultValue 2000
   */
  timeout?: number;
  /**
   * Moves your test runner's fake timers on, as `vi.advanceTimersByTimeAsync` does. Install them
   * before each case, and run one case at a time. `timeout` is then in fake time, and must exceed
   * the operator's longest wait.
   * @defaultValue real time
   */
  advanceTime?: (ms: number) => unknown;
}

export const SUBJECT_OPTIONS = {
  operator: true,
  withCallback: true,
  event: true,
  expected: true,
  accepts: true,
  ordered: true,
  readAhead: true,
  maxBytes: true,
  holdsEvents: true,
  endsEarly: true,
  dropsOnError: true,
  cancelReason: true,
  returnsJobs: true,
  limitsJobs: true,
  anyValue: true,
  volume: true,
  timeout: true,
  advanceTime: true,
} satisfies OptionNames<ConformanceSubject>;

type FieldWithoutDefault = "withCallback" | "accepts" | "advanceTime";

export type Subject<A, B> = Required<Omit<ConformanceSubject<A, B>, FieldWithoutDefault>> &
  Pick<ConformanceSubject<A, B>, FieldWithoutDefault>;

export function checkSubject<A, B>(subject: ConformanceSubject<A, B>): Subject<A, B> {
  const { operator, event, expected, anyValue } = checkOptions(subject, "subject");
  const { withCallback, accepts, advanceTime } = subject;
  return {
    withCallback: checkOptionalFunction("withCallback", withCallback),
    accepts: checkOptionalFunction("accepts", accepts),
    advanceTime: checkOptionalFunction("advanceTime", advanceTime),
    operator: checkFunction("operator", operator),
    event: checkFunction("event", event ?? ((index) => index as A)),
    expected: checkFunction("expected", expected ?? ((inputs) => inputs as unknown as B[])),
    ordered: checkBoolean("ordered", subject.ordered ?? true),
    readAhead: checkLimit("readAhead", subject.readAhead ?? 0, 0),
    maxBytes: checkLimit("maxBytes", subject.maxBytes ?? Infinity),
    holdsEvents: checkBoolean("holdsEvents", subject.holdsEvents ?? false),
    endsEarly: checkBoolean("endsEarly", subject.endsEarly ?? false),
    dropsOnError: checkBoolean("dropsOnError", subject.dropsOnError ?? false),
    cancelReason: checkBoolean("cancelReason", subject.cancelReason ?? true),
    returnsJobs: checkBoolean("returnsJobs", subject.returnsJobs ?? false),
    limitsJobs: checkBoolean("limitsJobs", subject.limitsJobs ?? false),
    anyValue: checkBoolean("anyValue", anyValue ?? (!event && !expected && !accepts)),
    volume: checkInteger("volume", subject.volume ?? (advanceTime ? 200 : 10_000), 1),
    timeout: checkDuration("timeout", subject.timeout ?? 2000, 1),
  };
}

export function firstInputs<A, B>(subject: Subject<A, B>, count: number): A[] {
  return Array.from({ length: count }, (_, index) => subject.event(index));
}

/** Whether `outputs` is all that `inputs` call for, and no more. */
export function isWholeOutput<A, B>(
  subject: Subject<A, B>,
  outputs: readonly B[],
  inputs: readonly A[],
): boolean {
  if (subject.accepts) return subject.accepts([...outputs], [...inputs]);
  const expected = subject.expected([...inputs]);
  return (
    outputs.length === expected.length && findUnexpected(outputs, expected, subject.ordered) < 0
  );
}
