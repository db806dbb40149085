type Listen = (name: "unhandledRejection", listener: (reason: unknown) => void) => unknown;

interface RejectionHost extends Partial<EventTarget> {
  process?: { on?: Listen; off?: Listen };
}

const runtime = globalThis as RejectionHost;

/** Cases that run at once share one listener, as Node warns of a leak from the eleventh. */
const reporters = new Set<(reason: unknown) => void>();

/** Thrown by an event that the operator never agreed to take, so its rejections are not faults. */
export class PlantedError extends Error {}

function onRejection(reason: unknown): void {
  if (reason instanceof PlantedError) return;
  for (const report of reporters) report(reason);
}

function onEvent(event: Event): void {
  event.preventDefault();
  onRejection((event as PromiseRejectionEvent).reason);
}

/**
 * Takes the runtime's unhandled rejections until the returned function is called. Nothing tells
 * whose promise it was, so, as in a test runner, a rejection counts against whatever is running.
 */
export function watchRejections(report: (reason: unknown) => void): () => void {
  if (reporters.size === 0) {
    // Both, as some runtimes have both, and a bundler's stand-in for `process` reports nothing.
    runtime.process?.on?.("unhandledRejection", onRejection);
    runtime.addEventListener?.("unhandledrejection", onEvent);
  }
  reporters.add(report);
  return () => {
    reporters.delete(report);
    if (reporters.size > 0) return;
    runtime.process?.off?.("unhandledRejection", onRejection);
    runtime.removeEventListener?.("unhandledrejection", onEvent);
  };
}
