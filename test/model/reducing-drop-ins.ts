// Parts made of the drop-ins that give one answer, which is checked against that of RxJS.
import { isDeepStrictEqual } from "node:util";
import * as rx from "rxjs";
import { hgRx } from "./api.js";
import { choose } from "./choices.js";
import { lossy } from "./expectation.js";
import { piped } from "./operators.js";

const END = -1;
const isEnd = (n) => n === END;

/** Each is made of `lib`, and has to read the numbers from 0 and then `END` in order to answer. */
const questions = {
  count: (lib) => lib.count(),
  elementAt: (lib) => lib.elementAt(1e9, "none"),
  every: (lib) => lib.every((n) => !isEnd(n)),
  find: (lib) => lib.find(isEnd),
  findIndex: (lib) => lib.findIndex(isEnd),
  first: (lib) => lib.first(isEnd),
  forkJoin: (lib) => (source) => lib.forkJoin([source, lib.range(0, 3)]),
  isEmpty: (lib) => piped(rx.filter(isEnd), lib.isEmpty()),
  last: (lib) => lib.last(),
  max: (lib) => lib.max(),
  min: (lib) => lib.min(),
  publishLast: (lib) => piped(lib.publishLast(), rx.refCount()),
  reduce: (lib) => lib.reduce((sum, n) => sum + n),
  sequenceEqual: (lib) => piped(rx.filter(isEnd), lib.sequenceEqual(lib.from([END]))),
  single: (lib) => lib.single(isEnd),
  takeLast: (lib) => lib.takeLast(1),
  toArray: (lib) => lib.toArray(),
};

/** Returns an operator that asks a question of the indexes of its events, and checks the answer. */
function planQuestion(world) {
  const question = choose(world, questions);
  const ask = (lib, numbers) => numbers.pipe(rx.endWith(END), question(lib));
  return (source) =>
    rx.defer(() => {
      let count = 0;
      const check = (answer) =>
        ask(rx, rx.range(0, count)).subscribe((right) => {
          if (!isDeepStrictEqual(answer, right))
            world.fault(`wrong result: ${answer} for ${right}`);
        });
      return ask(hgRx, source.pipe(rx.map(() => count++))).pipe(rx.tap(check));
    });
}

export const reducingDropIns = {
  /** Keeps every event until the answer comes. */
  rxAnswerAtEnd(world, expected) {
    const ask = planQuestion(world);
    const apply = (source) =>
      rx.defer(() => {
        const events = [];
        const keep = rx.tap((event) => events.push(event));
        return source.pipe(keep, ask, hgRx.concatMapTo(events));
      });
    return { expected: lossy(expected), apply };
  },

  /** Asks just after each event, when the consumer may be full. That must not delay the answer. */
  rxAnswerAtOnce(world, expected) {
    const ask = planQuestion(world);
    const apply = rx.mergeMap((event) => {
      let isAnswered = false;
      const note = rx.tap(() => (isAnswered = true));
      const check = rx.defer(() => {
        if (!isAnswered) world.fault("late answer: a consumer paused what was read for it");
        return rx.EMPTY;
      });
      return rx.merge([event], hgRx.range(0, 3).pipe(ask, note, rx.ignoreElements()), check);
    });
    return { expected, apply };
  },

  /** The events get past it by a side effect, so its source must still pause. */
  ignoreElements: (_, expected) => ({
    expected,
    apply: (source) =>
      new rx.Observable((out) => {
        const passOn = rx.tap((event) => out.next(event));
        return source.pipe(passOn, hgRx.ignoreElements()).subscribe(out);
      }),
  }),
};
