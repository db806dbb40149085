import {
  checkBoolean,
  checkDuration,
  checkFunction,
  checkInteger,
} from "../../core/helpers/options.js";
import { checkLimit, checkOptions } from "../../core/helpers/options.js";
import type { Operator } from "../../core/source.js";

/** An operator to check, and what it promises. */
export interface ConformanceSubject<A = number, B = A> {
  /** Creates the operator, afresh for each run. */
  operator: () => Operator<A, B>;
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
   * The limit of its buffer for byte chunks, if it passes those through. With `anyValue`, large
   * strings and objects must count toward a limit too.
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
   * Whether it takes `undefined`, `null`, arrays, errors and the like as events.
   * @defaultValue true, unless there is an `event` or `expected`
   */
  anyValue?: boolean;
  /**
   * How many events the long run has. Lower it for an operator that waits on timers.
   * @defaultValue 10,000
   */
  volume?: number;
  /**
   * Milliseconds without progress after which a signal that is due counts as missing.
   * @defaultValue 2000
   */
  timeout?: number;
}

export type Subject<A, B> = Required<ConformanceSubject<A, B>>;

export function checkSubject<A, B>(subject: ConformanceSubject<A, B>): Subject<A, B> {
  const { operator, event, expected, anyValue } = checkOptions(subject, "subject");
  return {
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
    anyValue: checkBoolean("anyValue", anyValue ?? (!event && !expected)),
    volume: checkInteger("volume", subject.volume ?? 10_000, 1),
    timeout: checkDuration("timeout", subject.timeout ?? 2000, 1),
  };
}
