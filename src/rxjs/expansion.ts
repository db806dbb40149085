import { Observable, type ObservableInput } from "rxjs";
import { HEAD_START, type HeadStart, NO_HEAD_START } from "../core/interop/head-start.js";
import { toInner } from "./inputs.js";
import { emitPausing } from "./pausing.js";

/**
 * Has one subscription to `expand` call its function only when there is room. It is a synchronous
 * source, with a head start, until an input from that function fails to end at once.
 */
export function onceThereIsRoom<T, R>(
  project: (value: T, index: number) => ObservableInput<R>,
): (value: T, index: number) => Observable<R> {
  let headStart: HeadStart = HEAD_START;
  return (value, index) =>
    new Observable<R>((inner) =>
      emitPausing(inner, headStart, (valve) => {
        if (valve?.mustWait()) return;
        toInner(project(value, index)).subscribe(inner);
        if (!inner.closed) headStart = NO_HEAD_START;
      }),
    );
}
