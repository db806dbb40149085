// A busy stream gives way to the event loop by the real clock, so on a machine that stalls it could
// pause at any event. This clock moves only when it is read, so a test pauses alike on every run.
let now = 0;

/** A time slice then lasts 32 readings, or about 8,000 events. */
export const realNow = () => (now += 0.25);
