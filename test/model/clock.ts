/**
 * Fake time. Unlike Vitest's, it tells the model's own sleeps from the timers of the code under
 * test, and is cheap enough to install for each chain.
 */
export function createClock(bindContext) {
  let now = 0;
  let lastId = 0;
  /** The latest first, so that the next is popped. */
  const timers = [];

  const schedule = (timer) => {
    timer.due = now + timer.delay;
    let index = timers.length;
    while (index > 0 && timers[index - 1].due <= timer.due) index--;
    timers.splice(index, 0, timer);
    return timer.id;
  };
  const starter =
    (repeats: boolean) =>
    (task, delay = 0, ...args) =>
      schedule({
        id: ++lastId,
        task: bindContext(() => task(...args)),
        delay: Math.max(delay, 1),
        repeats,
      });
  const clear = (id) => {
    const index = timers.findIndex((timer) => timer.id === id && !timer.isSleep);
    if (index >= 0) timers.splice(index, 1);
  };

  return {
    sleep: (delay: number) =>
      new Promise<void>((task) => void schedule({ task, delay, isSleep: true })),

    /** Milliseconds until the next timer, if there is one. */
    untilNext: () => (timers.length > 0 ? timers.at(-1).due - now : undefined),

    /** Ends the next sleep, if there is one, and leaves every other timer as it is. */
    wakeNext() {
      const index = timers.findLastIndex((timer) => timer.isSleep);
      if (index >= 0) timers.splice(index, 1)[0].task();
      return index >= 0;
    },

    /** The delays of the timers that the code under test has running. */
    running: () => timers.filter((timer) => !timer.isSleep).map((timer) => timer.delay),

    fireNext() {
      const timer = timers.pop();
      now = timer.due;
      if (timer.repeats) schedule(timer);
      timer.task();
    },

    /** Replaces the global timers, until the function that it returns is called. */
    install() {
      const { setTimeout, setInterval, clearTimeout, clearInterval } = globalThis;
      const realNow = Date.now;
      Object.assign(globalThis, {
        setTimeout: starter(false),
        setInterval: starter(true),
        clearTimeout: clear,
        clearInterval: clear,
      });
      Date.now = () => now;
      return () => {
        Object.assign(globalThis, { setTimeout, setInterval, clearTimeout, clearInterval });
        Date.now = realNow;
      };
    },
  };
}
