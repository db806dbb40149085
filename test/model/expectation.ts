/** The array model of a stream. */
export interface Expectation {
  /** Events keep their order within a lane. An event with no lane may come at any point. */
  events: { id: number; lane: unknown }[];
  /** Whether it may complete, which it does only after every event. */
  completes: boolean;
  /** The errors that it may end with. */
  errors: unknown[];
  /** Whether an error may come before every event has. */
  lossy: boolean;
}

export function sequence(ids: number[], error?): Expectation {
  const lane = {};
  const events = ids.map((id) => ({ id, lane }));
  return { events, completes: !error, errors: error ? [error] : [], lossy: false };
}

export const isOrdered = ({ events }: Expectation) =>
  events.every(({ lane }) => lane && lane === events[0].lane);

export const mayFail = (expected: Expectation) => expected.errors.length > 0;

export const lossy = (expected: Expectation) => ({ ...expected, lossy: mayFail(expected) });

export const unordered = (expected: Expectation) => ({
  ...expected,
  events: expected.events.map(({ id }) => ({ id, lane: undefined })),
});

export const filtered = (expected: Expectation, accepts) => ({
  ...expected,
  events: expected.events.filter(({ id }) => accepts(id)),
});

/** Each event is replaced by those that `outputs` lists for its id. */
export const expanded = (expected: Expectation, outputs: Map<number, number[]>) => ({
  ...expected,
  events: expected.events.flatMap(({ id, lane }) => outputs.get(id).map((id) => ({ id, lane }))),
});

/** An ordered stream is ended after `count` of its events, with `error` if there is one. */
export function cut(expected: Expectation, count: number, error?): Expectation {
  const errors = [...(expected.lossy ? expected.errors : []), ...(error ? [error] : [])];
  return { ...expected, events: expected.events.slice(0, count), completes: !error, errors };
}

/** A callback throws `error` for the event at `index`. */
export function failedAt(expected: Expectation, index: number, error): Expectation {
  if (isOrdered(expected)) return cut(expected, index, error);
  const events = expected.events.filter((_, i) => i !== index);
  return { events, completes: false, errors: [...expected.errors, error], lossy: true };
}

export function merged(all: Expectation[]): Expectation {
  return lossy({
    events: all.flatMap(({ events }) => {
      const lanes = new Map(events.map(({ lane }) => [lane, lane && {}]));
      return events.map(({ id, lane }) => ({ id, lane: lanes.get(lane) }));
    }),
    completes: all.every(({ completes }) => completes),
    errors: all.flatMap(({ errors }) => errors),
    lossy: false,
  });
}

export function concatenated(first: Expectation, second: Expectation): Expectation {
  if (!first.completes) return first;
  const lane = isOrdered(first) && isOrdered(second) ? {} : undefined;
  const events = [...first.events, ...second.events];
  return {
    events: lane ? events.map(({ id }) => ({ id, lane })) : events,
    completes: second.completes,
    errors: [...first.errors, ...second.errors],
    lossy: mayFail(first) || second.lossy,
  };
}

/** How a consumer ended. It has `"left"` if it stopped the stream itself. */
export interface Outcome {
  status: "completed" | "failed" | "left";
  reason?: unknown;
}

/** The first way in which the ids that a consumer saw, and its outcome, differ from the model. */
export function findMismatch(expected: Expectation, seen: number[], { status, reason }: Outcome) {
  if (status === "failed" && !expected.errors.includes(reason)) {
    return `unexpected error: ${reason?.stack ?? reason?.message ?? reason}`;
  }
  if (status === "completed" && !expected.completes) return "lost error: the stream completed";

  const due = new Map();
  const lastInLane = new Map();
  for (const { id, lane } of expected.events) {
    due.set(id, lastInLane.get(lane));
    if (lane) lastInLane.set(lane, id);
  }
  for (const [index, id] of seen.entries()) {
    const where = `id ${id} at index ${index}`;
    if (!due.has(id)) return `${seen.indexOf(id) < index ? "repeated" : "stray"} event: ${where}`;
    const before = due.get(id);
    if (due.has(before)) {
      return `${seen.includes(before) ? "reordered" : "lost"} event: id ${before} must precede ${where}`;
    }
    due.delete(id);
  }
  const mayStopShort = status === "left" || (status === "failed" && expected.lossy);
  if (due.size > 0 && !mayStopShort) {
    const [first] = due.keys();
    return `lost event: ${status} after ${seen.length} of ${expected.events.length}, without id ${first}`;
  }
}
