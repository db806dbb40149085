// A stream works in the context of whoever started it. Its own promises and timers keep that context,
// so only a way in for others needs a scope: it captures one when the stream connects to it, and
// enters that before it calls into the stream.

/** The asynchronous context, as `AsyncLocalStorage` sees it, of the code that captured it. */
export interface AsyncScope {
  runInAsyncScope<This, Args extends unknown[], Result>(
    work: (this: This, ...args: Args) => Result,
    self?: This,
    ...args: Args
  ): Result;
}

interface ScopeHost {
  process?: { getBuiltinModule?(id: string): { AsyncResource?: ScopeClass } | undefined };
}

type ScopeClass = new (name: string) => AsyncScope;

interface EmitterClass {
  EventEmitterAsyncResource?: new (options: { name: string }) => { asyncResource: AsyncScope };
}

/** For a runtime that has no such context, or does not offer it without an import. */
class NoScope implements AsyncScope {
  runInAsyncScope<This, Args extends unknown[], Result>(
    work: (this: This, ...args: Args) => Result,
    self?: This,
    ...args: Args
  ): Result {
    return work.apply(self as This, args);
  }
}

/** Finds `AsyncResource` with no import, which a browser or its bundler could not resolve. */
function findAsyncResource({ process }: ScopeHost): ScopeClass | undefined {
  if (!process) return undefined;
  if (process.getBuiltinModule) return process.getBuiltinModule("async_hooks")?.AsyncResource;

  // Node 21, and Node before 20.16 and 22.3, offer it only by way of `process`, an EventEmitter.
  const parentOf = Object.getPrototypeOf;
  const emitter: EmitterClass | undefined = parentOf(parentOf(process) ?? {})?.constructor;
  if (!emitter?.EventEmitterAsyncResource) return undefined;
  const { asyncResource } = new emitter.EventEmitterAsyncResource({ name: "Headgate" });
  return parentOf(asyncResource.constructor);
}

let Scope: ScopeClass | undefined;

/** Captures the caller's context, so that work which someone else sets off can run in it. */
export function captureScope(): AsyncScope {
  Scope ??= findAsyncResource(globalThis as ScopeHost) ?? NoScope;
  return new Scope("Headgate");
}

/**
 * A scope that may be entered from inside itself. Before Node 24, a storage's `run` changes the scope
 * that it is called in until it returns, so each level needs a copy of its own.
 */
export class ReentrantScope implements AsyncScope {
  readonly #original = captureScope();
  readonly #idle: AsyncScope[] = [];

  runInAsyncScope<This, Args extends unknown[], Result>(
    work: (this: This, ...args: Args) => Result,
    self?: This,
    ...args: Args
  ): Result {
    const copy = this.#idle.pop() ?? this.#original.runInAsyncScope(captureScope);
    try {
      return copy.runInAsyncScope(work, self, ...args);
    } finally {
      this.#idle.push(copy);
    }
  }
}
