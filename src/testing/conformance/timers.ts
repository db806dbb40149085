type TimerFunction = (...args: unknown[]) => unknown;

/** What Node's timers have, and a browser's numbers lack. */
interface TimerHandle {
  hasRef?(): boolean;
  /** Also set when the timer was stopped without the global `clearTimeout`. */
  _destroyed?: boolean;
}

const globals = globalThis as unknown as Record<string, TimerFunction>;

/**
 * Follows the timers that an operator starts. The test runner and other tests use the same global
 * functions, so a timer counts only if it is started inside `during`, or by a timer that counts.
 */
export class TimerWatch {
  static readonly #watches = new Set<TimerWatch>();
  static #current: TimerWatch | undefined;
  static #restorers: (() => void)[] = [];

  /** The delay of each running timer, by its handle. */
  readonly #delays = new Map<unknown, number>();

  /** The global timer functions are wrapped until every watch has been stopped. */
  constructor() {
    if (TimerWatch.#watches.size === 0) TimerWatch.#wrapGlobals();
    TimerWatch.#watches.add(this);
  }

  during<Result>(work: () => Result): Result {
    const outer = TimerWatch.#current;
    TimerWatch.#current = this;
    try {
      return work();
    } finally {
      TimerWatch.#current = outer;
    }
  }

  /** The delays of the timers that would keep a process alive. */
  running(): number[] {
    return [...this.#delays].filter(([handle]) => isAlive(handle)).map(([, delay]) => delay);
  }

  stop(): void {
    TimerWatch.#watches.delete(this);
    if (TimerWatch.#watches.size > 0) return;
    for (const restore of TimerWatch.#restorers) restore();
  }

  #start(startTimer: TimerFunction, repeats: boolean, args: unknown[]): unknown {
    const [task, delay = 0, ...rest] = args;
    if (typeof task !== "function") return startTimer(...args);
    const fire = (self: unknown, values: unknown[]): void => {
      if (!repeats) this.#delays.delete(handle);
      this.during(() => task.apply(self, values));
    };
    const followed = function (this: unknown, ...values: unknown[]): void {
      fire(this, values);
    };
    const handle = startTimer(followed, delay, ...rest);
    this.#delays.set(handle, Number(delay));
    return handle;
  }

  static #wrapGlobals(): void {
    const starting = (repeats: boolean) => (start: TimerFunction, args: unknown[]) =>
      TimerWatch.#current ? TimerWatch.#current.#start(start, repeats, args) : start(...args);
    const clearing = (clear: TimerFunction, args: unknown[]): unknown => {
      for (const watch of TimerWatch.#watches) watch.#delays.delete(args[0]);
      return clear(...args);
    };
    TimerWatch.#restorers = [
      wrapGlobal("setTimeout", starting(false)),
      wrapGlobal("setInterval", starting(true)),
      wrapGlobal("clearTimeout", clearing),
      wrapGlobal("clearInterval", clearing),
    ];
  }
}

function isAlive(handle: unknown): boolean {
  const timer = handle as TimerHandle | undefined;
  return !timer?._destroyed && timer?.hasRef?.() !== false;
}

/** Returns the function that puts the original back. */
function wrapGlobal(
  name: string,
  call: (original: TimerFunction, args: unknown[]) => unknown,
): () => void {
  const original = globals[name];
  // A proxy keeps the function's properties, which `util.promisify` needs.
  const wrapper = new Proxy(original, { apply: (target, _, args) => call(target, args) });
  // Frozen globals refuse, and their timers go unseen.
  Reflect.set(globals, name, wrapper);
  return () => {
    if (globals[name] === wrapper) globals[name] = original;
  };
}
