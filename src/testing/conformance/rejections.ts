type Listen = (name: "unhandledRejection", listener: (reason: unknown) => void) => unknown;

interface Runtime extends Partial<EventTarget> {
  process?: { on?: Listen; off?: Listen };
}

/**
 * Takes the runtime's unhandled rejections until the returned function is called. Nothing tells
 * whose promise it was, so, as in a test runner, a rejection counts against whatever is running.
 */
export function watchRejections(report: (reason: unknown) => void): () => void {
  const runtime = globalThis as Runtime;
  const { process } = runtime;
  const onEvent = (event: Event): void => {
    event.preventDefault();
    report((event as PromiseRejectionEvent).reason);
  };
  // Both, as some runtimes have both, and a bundler's stand-in for `process` reports nothing.
  process?.on?.("unhandledRejection", report);
  runtime.addEventListener?.("unhandledrejection", onEvent);
  return () => {
    process?.off?.("unhandledRejection", report);
    runtime.removeEventListener?.("unhandledrejection", onEvent);
  };
}
