// A process may load both builds of Headgate, the ES modules and the CommonJS. What they must agree
// on is registered globally. The 2 in each `Symbol.for("headgate.2.…")` is the version of the engine's
// inner protocol, which a release must raise if it cannot work with the last.

/** State that every copy shares. */
export function sharedState<S extends object>(name: string, initial: S): S {
  const registry = globalThis as Record<symbol, S | undefined>;
  return (registry[Symbol.for(`headgate.2.${name}`)] ??= initial);
}

type AnyClass = { readonly prototype: object };

/**
 * Makes `instanceof` hold for instances of this class from any copy. Subclasses are not affected.
 * A bundler cannot drop a class that calls this, so keep it out of files that others need without it.
 */
export function shareClass(type: AnyClass, name: string): void {
  const mark = Symbol.for(`headgate.2.class.${name}`);
  Object.defineProperty(type.prototype, mark, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: AnyClass, candidate: Record<symbol, unknown> | null | undefined): boolean {
      if (this === type) return candidate?.[mark] === true;
      return Function.prototype[Symbol.hasInstance].call(this, candidate);
    },
  });
}
