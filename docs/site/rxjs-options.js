const SCHEDULER = ["The scheduler that keeps its time.", "`asyncScheduler`"];
const CONNECTOR = ["Makes the Subject through which events are shared.", "a plain `Subject`"];
const DEFAULT_VALUE = ["The result if the source is empty.", "it rejects with an `EmptyError`"];

const THROTTLE = {
  leading: ["Whether the event that starts a wait is emitted.", "true"],
  trailing: ["Whether the newest event of a wait is emitted when the wait ends.", "false"],
};

/**
 * What each option of a drop-in does, and its default. The types come from RxJS, whose own comments
 * the site does not show.
 */
export const RXJS_OPTIONS = {
  connect: { connector: CONNECTOR },
  connectable: {
    connector: CONNECTOR,
    resetOnDisconnect: ["Whether each connection gets a new Subject.", "true"],
  },
  firstValueFrom: { defaultValue: DEFAULT_VALUE },
  fromFetch: {
    selector: ["Turns the response into an input to read.", "it emits the `Response` itself"],
  },
  generate: {
    initialState: ["The first state."],
    condition: ["The loop ends at the first state for which this is false.", "it never ends"],
    iterate: ["Computes the next state from the current one."],
    resultSelector: ["Turns a state into the event to emit.", "it emits the state"],
    scheduler: ["Runs each step of the loop.", "the loop is synchronous"],
  },
  groupBy: {
    element: ["Turns an event into what its group emits.", "the event itself"],
    duration: [
      "Returns a notifier that closes a group. A later event with its key opens a new one.",
      "groups stay open until the source ends",
    ],
    connector: ["Makes the Subject of each group.", "a plain `Subject`"],
  },
  lastValueFrom: { defaultValue: DEFAULT_VALUE },
  repeat: {
    count: ["How many runs there are in all.", "no limit"],
    delay: ["Milliseconds between runs, or a function whose notifier starts the next.", "no delay"],
  },
  retry: {
    count: ["How many times it tries again before it passes the error on.", "no limit"],
    delay: ["Milliseconds before a retry, or a function whose notifier starts it.", "no delay"],
    resetOnSuccess: ["Whether an event sets the count of retries back to 0.", "false"],
  },
  share: {
    connector: CONNECTOR,
    resetOnError: [
      "Whether a subscriber that comes after an error starts the source anew. A function returns a notifier that says from when.",
      "true",
    ],
    resetOnComplete: ["The same, for a subscriber that comes after completion.", "true"],
    resetOnRefCountZero: [
      "Whether it leaves the source when its last subscriber has left. A function returns a notifier that says when.",
      "true",
    ],
  },
  shareReplay: {
    bufferSize: ["How many events it keeps for a new subscriber.", "no limit"],
    windowTime: ["For how many milliseconds it keeps an event.", "no limit"],
    refCount: ["Whether it leaves the source when its last subscriber has left.", "false"],
    scheduler: ["The clock for `windowTime`.", "the system's clock"],
  },
  throttle: THROTTLE,
  throttleTime: THROTTLE,
  timeout: {
    each: ["Milliseconds that it waits for each event. Set this, `first` or both.", "no limit"],
    first: ["Milliseconds that it waits for the first event, or a date.", "`each`"],
    scheduler: SCHEDULER,
    with: ["Returns the input to go on with after a timeout.", "it fails with a `TimeoutError`"],
    meta: ["Any value, which `with` and the error receive in their `info`.", "null"],
  },
};
