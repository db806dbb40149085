// A stream that a test leaves stuck has a real timer that will warn of the stall. In a shared
// process, that warning would reach the listener of a test in a later file.

const probe = setTimeout(() => {});
clearTimeout(probe);
const Timeout = Object.getPrototypeOf(probe);

/** Notes the stall timers that start from now on. Returns the function that stops them. */
export function watchStallTimers() {
  const timers = [];
  const { unref } = Timeout;
  Timeout.unref = function () {
    if (/StallWatch|StallAlarm/.test(new Error().stack)) timers.push(this);
    return unref.call(this);
  };
  return () => {
    Timeout.unref = unref;
    timers.forEach(clearTimeout);
  };
}
