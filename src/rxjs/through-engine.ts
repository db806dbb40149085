import { Observable } from "rxjs";
import type { OverflowRule } from "../core/buffers/overflow.js";
import type { Place } from "../core/diagnostics/place.js";
import { findMark, type Mark, type Marked } from "../core/interop/mark.js";
import { observe } from "../core/interop/observe.js";
import type { Valve } from "../core/interop/valve.js";
import type { Connect } from "../core/protocol/outlet.js";
import type { Listener } from "../sources/listener.js";
import { listenTo, type Subscribable } from "../sources/observable.js";
import { checkObservable } from "./operate.js";
import { watchForStall } from "./stalls.js";
import { schedulerClock } from "./to-observable.js";

/** One subscription to the operator, while it is being connected. */
interface Passing {
  readonly next: Mark | undefined;
  output: Valve | undefined;
}

/**
 * Runs stages of the engine inside an RxJS chain. The engine carries the demand. This joins the marks
 * on its two sides, so that a wait through it shows as it does through a drop-in.
 *
 * @param build - Called once, as an operator is, with the source as the engine is to read it.
 */
export function throughEngine<A, B>(
  source: Observable<A>,
  place: Place,
  overflow: OverflowRule<A>,
  build: (input: Connect<A>) => Connect<B>,
): Observable<B> {
  checkObservable(source);
  let connecting: Passing | undefined;
  const input: Subscribable<A> = {
    subscribe(observer) {
      join((observer as Marked).headgateMark!, connecting, place);
      return source.subscribe(observer as object);
    },
  };
  const connect = build((outlet) => listenTo(outlet, input, overflow));
  return new Observable((subscriber) => {
    const outer = connecting;
    const passing: Passing = (connecting = { next: findMark(subscriber), output: undefined });
    try {
      observe(connect, subscriber, schedulerClock, (valve) => (passing.output = valve));
    } finally {
      connecting = outer;
    }
  });
}

function join(mark: Mark, passing: Passing | undefined, place: Place): void {
  const listener = mark.gate!.keeper as Listener<unknown>;
  const output = passing?.output;
  mark.next = passing?.next;
  listener.output = output;
  // While its results wait, the stall is that of the next consumer.
  listener.held = () => void (output?.isWaiting || watchForStall(listener.gate, place));
}
