// Writes random programs that share, group and join finite sources, and works out how much of each
// result is independent of timing. Pausing may change the rest.

import type { Random } from "./cases.js";

/** What timing cannot change about a stream's values. Each level includes those below it. */
export const FIXED = { nothing: 0, count: 1, values: 2, order: 3 };

interface Stream {
  readonly code: string;
  readonly fixed: number;
  /** Whether a late subscriber may miss events. */
  readonly isHot: boolean;
  /** Whether it can emit while its other subscribers are still on their way. */
  readonly isEager: boolean;
  /** About how many events one subscription to it sets off. */
  readonly cost: number;
}

export interface Graph {
  /** Returns the streams to subscribe to, and those to connect after that. */
  readonly program: string;
  readonly fixed: number[];
}

const MAX_COST = 60_000;

/** A stream made of `inputs`, of which no more is fixed than of any of them. */
function derive(code: string, inputs: Stream[], atMost = FIXED.order): Stream {
  return {
    code,
    fixed: Math.min(atMost, ...inputs.map(({ fixed }) => fixed)),
    isHot: inputs.some(({ isHot }) => isHot),
    isEager: inputs.some(({ isEager }) => isEager),
    cost: inputs.reduce((sum, { cost }) => sum + cost, 0),
  };
}

function piped(input: Stream, operators: string, atMost?: number, ...others: Stream[]): Stream {
  return derive(`${input.code}.pipe(${operators})`, [input, ...others], atMost);
}

/** The limit for an operator that looks at positions: out of order, only its count is fixed. */
function byPosition(...inputs: Stream[]): number {
  return inputs.every(({ fixed }) => fixed === FIXED.order) ? FIXED.order : FIXED.count;
}

/** The limit for an operator whose number of results depends on the values. */
function byValue({ fixed }: Stream): number {
  return fixed >= FIXED.values ? FIXED.order : FIXED.nothing;
}

/** The stream as it is for someone who subscribes later, `times` times. */
function late(stream: Stream, times = 1): Stream {
  const fixed = stream.isHot ? FIXED.nothing : stream.fixed;
  return { ...stream, fixed, cost: stream.cost * times };
}

export function randomGraph({ int, pick, chance }: Random): Graph {
  const lines: string[] = [];
  const named: Stream[] = [];
  const connectables: string[] = [];

  const offset = () => pick(1, 499, 500, 1001, 1600, 2400);
  const recent = (): Stream => named[Math.max(int(0, named.length - 1), int(0, named.length - 1))];
  const sometimesStock = (name: string) => (chance(0.15) ? `stock.${name}` : name);
  const slow = () => pick("concatMap(work(1))", "concatMap(work(2))", "mergeMap(work(3), 4)");

  function declare(stream: Stream): Stream {
    const code = `s${lines.length}`;
    lines.push(`const ${code} = ${stream.code};`);
    return { ...stream, code };
  }

  function source(): Stream {
    const cost = pick(1200, 2000, 2500, 3000);
    const events = pick(
      `range(0, ${cost})`,
      `from([...Array(${cost}).keys()])`,
      `defer(() => Array(${cost}).keys())`,
      `range(0, ${cost}, clock)`,
    );
    const isEager = chance(0.25);
    const code = isEager ? events : `concat(wait(1), ${events})`;
    return { code, fixed: FIXED.order, isHot: false, isEager, cost };
  }

  function shared(input: Stream): Stream {
    const hot = { isHot: true, fixed: input.isEager ? FIXED.nothing : input.fixed };
    const kind = int(0, 11);
    if (kind === 11) return piped(input, "publishLast(), refCount()", byPosition(input));
    if (kind === 0 || kind === 10) return piped(input, "shareReplay()");
    if (kind <= 2) {
      const code = pick(
        `connectable(${input.code}, { connector: () => new Subject(), resetOnDisconnect: false })`,
        `${input.code}.pipe(publish())`,
        `${input.code}.pipe(publishReplay(2))`,
      );
      const stream = declare({ ...input, code, isHot: true });
      connectables.unshift(stream.code);
      return stream;
    }
    const operators = pick(
      "share()",
      "share()",
      "share({ resetOnComplete: false, resetOnRefCountZero: false })",
      "shareReplay(1)",
      "shareReplay({ bufferSize: 3, refCount: true })",
      "publish(), refCount()",
      "multicast(() => new Subject()), refCount()",
    );
    return { ...piped(input, operators), ...hot };
  }

  /** Doubles each event, through an inner source that can pause. */
  function expanded(input: Stream): Stream {
    const inner = pick("from([n, n])", "range(n, 2)", "new Set([n, n + 1])");
    const [flatten, atMost] = pick(
      [`concatMap((n) => ${inner})`, FIXED.order],
      [`concatMap((n) => ${inner})`, FIXED.order],
      [`mergeMap((n) => ${inner}${pick("", ", 2")})`, FIXED.values],
      [`${pick("switchMap", "exhaustMap")}((n) => ${inner})`, FIXED.nothing],
    );
    return { ...piped(input, flatten, atMost), cost: input.cost * 2 };
  }

  function transformed(input: Stream): Stream {
    return pick(
      () => expanded(input),
      () => expanded(input),
      () => piped(input, slow()),
      () => piped(input, slow()),
      () => piped(input, `skip(${offset()})`, byPosition(input)),
      () => piped(input, `skip(${offset()})`, byPosition(input)),
      () => piped(input, `take(${offset()})`, byPosition(input)),
      () => piped(input, `${pick("skipLast", "takeLast")}(${offset()})`, byPosition(input)),
      () => piped(input, `filter((n) => n % ${pick(2, 7, 1100)} === 0)`, byValue(input)),
      () => piped(input, `bufferCount(${offset()}), concatAll()`),
      () => piped(input, `bufferCount(${offset()}), mergeAll()`, FIXED.values),
      () => piped(input, pick("delay(5, clock)", "observeOn(clock)")),
      () => piped(input, pick("count()", "toArray(), concatAll()", "concatMap((n) => of(n))")),
    )();
  }

  /** Holds back every event of `a` until `b` has come far, or has ended. */
  function heldBack(a: Stream, b: Stream): Stream {
    const far = pick("count()", `elementAt(${offset()}, 0)`, "last(null, 0)");
    const once = pick("shareReplay(1)", "publishLast(), refCount()");
    const [wait, atMost] = pick(
      ["delayWhen(() => ready)", FIXED.values],
      ["concatMap((n) => ready.pipe(mergeMap(() => work(1)(n))))", FIXED.order],
    );
    const code = `defer((ready = ${b.code}.pipe(${far}, ${once})) => ${a.code}.pipe(${wait}))`;
    // `ready` emits one event whatever `b` does, so `b` changes only the cost.
    return { ...derive(code, [a], atMost), cost: a.cost + b.cost };
  }

  function joined(a: Stream, b: Stream): Stream {
    const both = `${a.code}, ${b.code}`;
    const reading = (flatten: string, atMost: number) => {
      const read = pick("take(1)", `take(${offset()})`, "count()");
      const doubling = `concatMap((m) => ${pick("from([m, m])", "range(m, 2)")})`;
      const inner = `${b.code}.pipe(${pick(read, read, `${doubling}, ${read}`, `${read}, ${doubling}`)})`;
      const project = `(n, i) => (i % 1300 === ${pick(0, 700)} ? ${inner} : of(n))`;
      const limit = byPosition(a, b) === FIXED.order ? atMost : FIXED.nothing;
      return piped(a, flatten.replace("#", project), limit, late(b, 3));
    };
    return pick(
      () => derive(`${sometimesStock("zip")}(${both}, mix)`, [a, b], byPosition(a, b)),
      () => derive(`zip(${both}.pipe(skip(${offset()})), mix)`, [a, b], byPosition(a, b)),
      () => derive(`merge(${both})`, [a, b], FIXED.values),
      () => derive(`concat(${both})`, [a, late(b)]),
      () => derive(`combineLatest([${both}], mix)`, [a, b], FIXED.nothing),
      () => derive(`forkJoin([${both}], mix)`, [a, b], byPosition(a, b)),
      () =>
        derive(`zip(${both}, ${b.code}.pipe(skip(${offset()})), mix)`, [a, b, b], byPosition(a, b)),
      () => {
        const compare = `sequenceEqual(${b.code}${pick("", ", () => true")}), map(Number)`;
        return piped(a, compare, byPosition(a, b), b);
      },
      () => piped(a, `withLatestFrom(${b.code}, mix)`, FIXED.nothing, b),
      () => heldBack(a, b),
      () => reading(`${sometimesStock("concatMap")}(#)`, FIXED.order),
      () => reading(pick("mergeMap(#, 2)", "mergeMap(#)"), FIXED.values),
      () => reading(pick("switchMap(#)", "exhaustMap(#)", "delayWhen(#)"), FIXED.nothing),
      () => {
        const signal = `${b.code}.pipe(skip(${offset()}))`;
        const operator = pick("takeUntil(#)", "skipUntil(#)", "buffer(#), concatAll()");
        return piped(a, operator.replace("#", signal), FIXED.nothing, b);
      },
    )();
  }

  /** A chain that may read `input`, which is hot, more than once, and perhaps other streams too. */
  function reader(input: Stream, mayReadOthers = true): Stream {
    const branch = () => (chance(0.5) ? transformed(input) : input);
    return pick(
      () => transformed(input),
      () => joined(branch(), branch()),
      () => joined(branch(), branch()),
      () => joined(branch(), mayReadOthers ? late(recent()) : branch()),
    )();
  }

  function connected(input: Stream): Stream {
    const body = reader({ ...input, code: "all", isHot: true, cost: input.cost });
    const code = `${input.code}.pipe(${pick("connect", "publish")}((all) => ${body.code}))`;
    return derive(code, [input, body]);
  }

  function divided(input: Stream): Stream {
    const [divide, atMost] = pick(
      [`${sometimesStock("groupBy")}((n) => n % ${pick(1, 2, 5)})`, FIXED.values],
      [`groupBy((n) => Math.floor(n / 1100) % 4)`, FIXED.values],
      [`${sometimesStock("windowCount")}(${pick(700, 1500)})`, FIXED.values],
      ["windowCount(1500, 700)", FIXED.values],
      ["windowTime(400, null, 1200, clock)", FIXED.nothing],
      ["windowWhen(() => timer(600, clock))", FIXED.nothing],
      [`window(${recent().code}.pipe(filter((_, i) => i % 1100 === 0)))`, FIXED.nothing],
    );
    // A wait for a part of RxJS's own goes through a Subject, where Headgate cannot follow it.
    const body = reader({ ...input, code: "part", isHot: true }, !divide.startsWith("stock."));
    // A part that has to wait for a slot loses events, and how many depends on timing.
    const slots = pick("", "", "", ", 1", ", 2");
    const isFixed = !slots && input.fixed === FIXED.order;
    const flatten = `${sometimesStock("mergeMap")}((part) => ${body.code}${slots})`;
    return piped(input, `${divide}, ${flatten}`, isFixed ? atMost : FIXED.nothing, body, body);
  }

  /** Where these parts end depends on timing, but each event is in exactly one of them. */
  function dividedByTime(input: Stream): Stream {
    const time = pick(150, 700);
    const divide = pick(
      `windowTime(${time}, clock)`,
      `windowWhen(() => timer(${time}, clock))`,
      `window(interval(${time}, clock))`,
      `groupBy((n) => n % 2, { duration: () => timer(${time}, clock) })`,
      `mergeWith(interval(1, clock).pipe(take(1500))), windowCount(${time})`,
    );
    return piped(input, `${divide}, mergeMap((part) => part.pipe(${slow()}))`, FIXED.values);
  }

  /** Shares `input` once more, sometimes with a step between the two layers. */
  function layered(input: Stream): Stream {
    return declare(
      shared(
        pick(
          () => input,
          () => transformed(input),
          () => connected(input),
        )(),
      ),
    );
  }

  /** Joins two layers of one source, so that a wait of the join leads through those in between. */
  function acrossLayers(input: Stream): Stream {
    const lower = chance(0.5) ? input : layered(input);
    const upper = chance(0.7) ? layered(lower) : layered(layered(lower));
    const [a, b] = [lower, upper].map((layer) => (chance(0.4) ? transformed(layer) : layer));
    return chance(0.5) ? joined(a, b) : joined(b, a);
  }

  named.push(declare(chance(0.8) ? shared(source()) : source()));
  if (chance(0.4)) named.push(declare(shared(source())));
  for (let steps = int(1, 4); steps > 0; steps--) {
    const stream = pick(
      () => shared(source()),
      () => shared(transformed(recent())),
      () => transformed(recent()),
      () => joined(recent(), recent()),
      () => joined(transformed(recent()), transformed(recent())),
      () => joined(joined(recent(), recent()), recent()),
      () => shared(joined(recent(), recent())),
      () => connected(recent()),
      () => divided(recent()),
      () => dividedByTime(recent()),
      () => layered(recent()),
      () => acrossLayers(recent()),
      () => acrossLayers(recent()),
      () => acrossLayers(recent()),
      () => pick(divided, dividedByTime)(layered(recent())),
    )();
    if (stream.cost <= MAX_COST) named.push(declare(stream));
  }
  const unread = named.filter(
    ({ code }) => lines.join().split(new RegExp(`\\b${code}\\b`)).length === 2,
  );
  const ends = [...unread, ...(chance(0.3) ? [recent()] : [])].map((end) =>
    chance(0.5) ? piped(end, slow()) : end,
  );
  const list = ends.map(({ code }) => code).join(", ");
  lines.push(`return { ends: [${list}], connectables: [${connectables.join(", ")}] };`);
  return { program: lines.join("\n"), fixed: ends.map(({ fixed }) => fixed) };
}
