// Writes random programs on which Headgate must emit what RxJS emits: their sources are synchronous
// or cannot pause, and the only slow step of each chain is its last.

import type { Random } from "./cases.js";
import * as forms from "./slow-forms.js";

interface Stream {
  readonly code: string;
  /** The same events as an input that is no Observable, such as an array. */
  readonly bare?: string;
  /** Whether it is a source that can pause, followed only by straight operators. */
  readonly isStraight: boolean;
}

export interface Watcher {
  /** Whether its source pauses at once, so that the exceptions to the rule apply. */
  readonly isStraight: boolean;
  /** Whether one read of its source can give several events, of which a later one may fail. */
  readonly hasBursts: boolean;
}

export interface SlowProgram {
  readonly text: string;
  readonly watchers: Watcher[];
  /** Whether groups or windows go into a limited consumer. */
  readonly queuesParts: boolean;
  /** Whether the slow step is inside each group or window, and so not the last. */
  readonly isSlowInParts?: boolean;
}

const BURSTS = /endWith|materialize\(\)(?!, demat)|bufferCount\(3, /;

export function randomSlowProgram({ int, pick, chance }: Random): SlowProgram {
  // One event is being worked on, so 1,001 fill the queue of `concatMap` exactly.
  const longSize = chance(0.08) ? pick(int(100, 400), int(100, 400), pick(1000, 1001, 1001)) : 0;
  const collection = chance(0.25) ? pick(...forms.COLLECTIONS) : undefined;
  const lines: string[] = [];
  const subjects = new Set<string>();
  const shared: string[] = [];
  const connections: string[] = [];
  let queuesParts = false;
  let isSlowInParts = false;
  /** How deep inside the arguments of operators the writer is. */
  let depth = 0;

  const size = () => (depth === 0 && longSize) || (chance(0.05) ? 0 : pick(1, 2, 3, 3, 4, 5, 6));
  const moment = () => pick(0, 0, int(0, 4), int(0, 15));
  const mayNest = () => depth < (longSize ? 1 : 3) && chance(0.35);
  /** A long stream that is read again for each of its own events would take too long. */
  const mayReadNamed = () => depth === 0 || !longSize;

  function nested(write: () => string): string {
    depth++;
    const code = write();
    depth--;
    return code;
  }

  function items(): string {
    const length = size();
    if (length > 6) return `numbers(${length})`;
    return `[${Array.from({ length }, () => int(1, 9)).join(", ")}]`;
  }

  function hot(): string {
    const name = pick("clicks", "clicks", "keys", "state");
    subjects.add(name);
    return name;
  }

  function iterable(): string {
    if (collection && mayReadNamed() && chance(0.7)) return pick(...collection.reads);
    return fill(pick(...forms.ITERABLES));
  }

  function synchronous(): Stream {
    if (chance(0.15)) return { code: fill(pick(...forms.GIVEN)), isStraight: false };
    if (chance(0.25)) return { code: fill(pick(...forms.GENERATED)), isStraight: true };
    const bare = iterable();
    return { code: `from(${bare})`, bare, isStraight: true };
  }

  function source(): Stream {
    const other = (choices: string[]) => ({ code: fill(pick(...choices)), isStraight: false });
    if (shared.length > 0 && mayReadNamed() && chance(depth === 0 ? 0.8 : 0.25))
      return { code: pick(shared.at(-1), ...shared), isStraight: false };
    if (depth > 0 || !longSize) {
      if (chance(depth === 0 ? 0.25 : 0.4)) return other(forms.LIVE);
      if (chance(0.05)) return other(forms.TRIVIAL);
    }
    return chance(0.1) ? { ...other(forms.TRAMPOLINED), isStraight: true } : synchronous();
  }

  const asInput = ({ code, bare }: Stream) => (bare && chance(0.4) ? bare : code);
  const input = () => nested(() => asInput(mayNest() ? extended(source()) : source()));

  function inputAtOnce(): string {
    if (chance(0.3)) return pick("[value, value]", "from([value, 0])", "of(value)");
    const stream = synchronous();
    if (!mayNest()) return asInput(stream);
    const family = pick(forms.STRAIGHT_AT_ONCE, forms.REDUCING, forms.FLATTENING_AT_ONCE);
    return `${stream.code}.pipe(${fill(pick(...family))})`;
  }

  function project(): string {
    if (chance(0.7)) return `() => ${input()}`;
    const inner = pick("from([value, 0])", "range(0, num(value) % 3)", "after($time, value)");
    return `(value) => ${fill(inner)}`;
  }

  const writers = {
    input,
    project,
    items,
    size,
    hot,
    iterable,
    atOnce: () => `(value) => ${nested(inputAtOnce)}`,
    signal: () => (chance(0.5) ? input() : fill(pick("$later", "$later", "$hot"))),
    later: () => (chance(0.8) ? `timer(${int(1, 6)}, clock)` : "pulse.pipe(take(1))"),
    bounded: () => (longSize || chance(0.85) ? `take(${int(1, 8)})` : "identity"),
    count: () => int(1, 3),
    time: () => int(0, 5),
    divide: () => fill(pick(...forms.DIVIDING)),
    inPart: () => nested(() => fill(pick(...pick(...forms.PART_OPERATORS)))),
  };

  function fill(form: string, more = {}): string {
    return form.replace(/\$(\w+)/g, (_, name) => (more[name] ?? writers[name])());
  }

  /** The stream with one more step. */
  function extended(stream: Stream, isStraight = chance(0.3)): Stream {
    const creators = isStraight ? forms.STRAIGHT_CREATORS : forms.CREATORS;
    const operator = () => pick(...(isStraight ? forms.STRAIGHT : pick(...forms.FAMILIES)));
    const code = chance(isStraight ? 0.15 : 0.25)
      ? fill(pick(...creators), { main: () => asInput(stream) })
      : `${stream.code}.pipe(${fill(operator())})`;
    return { code, isStraight: isStraight && stream.isStraight };
  }

  function chain(steps: number): Stream {
    const staysStraight = chance(0.12) || undefined;
    let stream = source();
    for (let step = 0; step < steps; step++) stream = extended(stream, staysStraight);
    return stream;
  }

  function share(): void {
    const stream = chain(int(0, 1));
    const name = `shared${shared.length}`;
    if (chance(0.3)) {
      const code = fill(pick(...forms.CONNECTABLES), { main: () => asInput(stream) });
      lines.push(`const ${name} = ${code};`);
      const until = chance(0.2) ? `, ${int(0, 20)}` : "";
      connections.unshift(`at(${moment()}, () => keep(${name}.connect()${until}));`);
    } else {
      lines.push(`const ${name} = ${stream.code}.pipe(${fill(pick(...forms.SHARING))});`);
    }
    shared.push(name);
  }

  const change = () => `(${pick(...collection.changes)})`;

  function watcher(id: number, isAlone: boolean): Watcher {
    const stream = chain(shared.length > 0 || longSize ? int(0, 2) : int(1, 3));
    let { isStraight } = stream;
    let step = !longSize && chance(0.05) ? forms.SLOW_EXPANSION : pick(...forms.SLOW_STEPS);
    if (id > 0 && chance(0.25)) [step, isStraight] = ["identity", false];
    else if (chance(0.1)) {
      // RxJS overflows the stack on a long queue of parts that have already ended.
      const isInTurn = chance(0.5) && !longSize;
      [step, isStraight] = [isInTurn ? pick(...forms.PARTS_IN_TURN) : forms.SLOW_IN_PARTS, false];
      queuesParts ||= isInTurn;
      isSlowInParts ||= !isInTurn;
    }
    // A straight chain may handle more events than on RxJS, which must not show in other chains.
    const mayTouchOthers = isAlone || !isStraight;
    // Only a job's results come after the collection has been read, and not while it is.
    const emitsOnlyResults = step.includes("$job") && step !== forms.SLOW_EXPANSION;
    const changes = collection && mayTouchOthers && emitsOnlyResults && chance(0.4);
    const work = () => {
      if (changes || longSize || chance(0.75)) return fill(pick(...forms.WORK));
      if (!mayTouchOthers || chance(0.5)) return fill(pick(...forms.HASTY_WORK));
      return `concat(${input()}, after(1, value))`;
    };
    const steps = [
      fill(step, { job: () => `job((value) => ${work()})` }),
      changes && `tap(() => ${change()})`,
      chance(0.05) && `take(${int(1, 4)})`,
    ].filter(Boolean);
    const start = id === 0 ? pick(0, 0, moment()) : moment();
    const until = chance(0.12) ? `, ${int(0, 20)}` : "";
    lines.push(
      `at(${start}, () => {`,
      `  keep(watch(${id}, ${stream.code}, ${steps.join(", ")})${until});`,
      ...(collection && chance(0.5) ? [`  ${change().slice(1, -1)};`] : []),
      "});",
    );
    return { isStraight, hasBursts: BURSTS.test(stream.code) };
  }

  function drive(name: string): string {
    const frame = () => pick("-", "-", "--", "a", "b", "c", "de");
    const marbles = Array.from({ length: int(2, 12) }, frame).join("");
    const subject = name === "state" ? "new BehaviorSubject(0)" : "new Subject()";
    return `const ${name} = drive(${subject}, "${marbles}${pick("|", "|", "|", "-|", "#", "")}");`;
  }

  if (collection) lines.push(`const bag = ${fill(collection.create)};`);
  for (let layers = chance(0.3) ? int(1, 3) : 0; layers > 0; layers--) share();
  const count = shared.length > 0 && longSize < 1000 ? int(1, 3) : pick(1, 1, 1, 1, 1, 1, 1, 2);
  const watchers = Array.from({ length: count }, (_, id) => watcher(id, count === 1));
  lines.push(...connections);
  if (collection && chance(0.6)) lines.push(`at(${int(0, 8)}, () => ${change()});`);
  lines.push(`run(${150 + 4 * longSize});`);
  return {
    text: [...[...subjects].map(drive), ...lines].join("\n"),
    watchers,
    queuesParts,
    isSlowInParts,
  };
}
