import * as stock from "rxjs";
import { TestScheduler } from "rxjs/testing";
import { evaluate } from "./cases.js";

/** The engine's message names a variable of the library, which is no part of its behaviour. */
const anonymous = (message: string) => message.replace(/^.* (?=is not a function$)/, "");

function show(value: unknown): string {
  const text = JSON.stringify(value, (_, part) => {
    if (part instanceof Error) return { [part.name]: anonymous(part.message), info: part["info"] };
    return stock.isObservable(part) ? { observable: part["key"] ?? null } : part;
  });
  return text ?? "undefined";
}

/** Runs a program of `marbles.ts`, and returns all that could be observed, in order. */
export function runMarbles(program: string, library: object): string[] {
  const clock = new TestScheduler(() => {});
  const trace: string[] = [];
  const log = (entry: string) => void trace.push(`${clock.now()}: ${entry}`);
  stock.config.onUnhandledError = (reason) => log(`unhandled ${show(reason)}`);
  try {
    clock.run((helpers) => {
      // A shared source may outlive its subscribers, and its windows would then open for ever.
      clock.maxFrames = 60;
      evaluate(program, { ...library, stock, clock, ...createScope(clock, helpers, log) });
    });
  } catch (reason) {
    log(`throws ${show(reason)}`);
  } finally {
    stock.config.onUnhandledError = null;
  }
  return trace;
}

function createScope(clock: TestScheduler, { cold, hot }, log: (entry: string) => void) {
  const subject = new stock.Subject<unknown>();
  const subscriptions: stock.Subscriber<unknown>[] = [];
  const onCall = new Map<number, () => void>();
  const onValue = new Map<number, () => void>();
  const counts = { names: 0, calls: 0, values: 0, once: 0 };
  const name = (kind: string) => `${kind} ${counts.names++}`;

  function logged<T>(id: string, source: stock.Observable<T>): stock.Observable<T> {
    return new stock.Observable((subscriber) => {
      log(`${id} subscribed`);
      source.subscribe(subscriber);
      return () => log(`${id} torn down`);
    });
  }

  function observe(id: string, stream: stock.Observable<unknown>, until: number): void {
    const signals = stock.tap<unknown>({
      next(value) {
        log(`${id} next ${show(value)}`);
        if (stock.isObservable(value)) observe(name("part"), value, until);
        onValue.get(++counts.values)?.();
      },
      error: (reason) => log(`${id} error ${show(reason)}`),
      complete: () => log(`${id} complete`),
    });
    // This gives the subscriber before `subscribe` returns, so that it can leave a synchronous source.
    new stock.Observable((subscriber) => {
      subscriptions.push(subscriber);
      clock.schedule(() => subscriber.unsubscribe(), Math.max(until - clock.now(), 0));
      stream.pipe(signals).subscribe(subscriber);
    }).subscribe({ error: stock.noop });
    log(`${id} has subscribed`);
  }

  const sources = {
    subject: logged("subject", subject),
    drive: (marbles: string) => hot(marbles).subscribe(subject),
    cold: (marbles: string) => logged(name("cold"), cold(marbles)),
    hot: (marbles: string) => logged(name("hot"), hot(marbles)),
    atOnce(values: number[], ending: string) {
      const id = name("atOnce");
      const source = new stock.Observable((subscriber) => {
        for (const value of values) {
          log(`${id} is ${subscriber.closed ? "closed" : "open"}`);
          subscriber.next(value);
        }
        if (ending === "|") subscriber.complete();
        if (ending === "#") subscriber.error(id);
      });
      return logged(id, source);
    },
    iterable(values: number[], ending: string) {
      const id = name("iterable");
      return {
        *[Symbol.iterator]() {
          try {
            for (const value of values) {
              log(`${id} read`);
              yield value;
            }
            if (ending === "#") throw id;
          } finally {
            log(`${id} closed`);
          }
        },
      };
    },
    interop: (source: stock.Observable<unknown>) => ({
      [stock.observable]: () => ({ subscribe: (observer) => source.subscribe(observer) }),
    }),
  };

  const callbacks = {
    spy(callback) {
      const id = name("callback");
      return function (this: unknown, ...args: unknown[]) {
        log(`${id} called with ${show(args)}`);
        onCall.get(++counts.calls)?.();
        return callback.apply(this, args);
      };
    },
    note: (entry: string) => () => log(entry),
    list: (...args: unknown[]) => args,
    parity: (value: unknown) => [...show(value)].reduce((sum, c) => sum + c.charCodeAt(0), 0) % 2,
    once: () => counts.once++ === 0,
    inTurn(...inputs: unknown[]) {
      let turn = 0;
      return () => inputs[turn++ % inputs.length];
    },
    /** Ends a recursion. */
    atFirst(project, afterwards = stock.EMPTY) {
      let calls = 0;
      return (...args: unknown[]) => (calls++ < 4 ? project(...args) : afterwards);
    },
  };

  const disturbances = {
    onCall: (count: number, action: () => void) => onCall.set(count, action),
    onValue: (count: number, action: () => void) => onValue.set(count, action),
    feed: () => subject.next("fed"),
    end: () => subject.complete(),
    leave: () => subscriptions[0]?.unsubscribe(),
    fail() {
      throw "thrown";
    },
  };

  return {
    ...sources,
    ...callbacks,
    ...disturbances,
    watch: (stream: stock.Observable<unknown>, from: number, until: number) =>
      clock.schedule(() => observe(name("watcher"), stream, until), from),
    connectSoon(stream: stock.Connectable<unknown>) {
      clock.schedule(() => {
        const connection = stream.connect();
        clock.schedule(() => connection.unsubscribe(), 6);
      }, 1);
      clock.schedule(() => stream.connect(), 9);
      return stream;
    },
  };
}
