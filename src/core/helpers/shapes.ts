import { isFunction } from "./promises.js";

/** Receives the values of an Observable. */
export interface Observer<T> {
  next(value: T): void;
  error(reason: unknown): void;
  complete(): void;
}

/** Ends a subscription to an Observable. */
export interface Unsubscribable {
  unsubscribe(): void;
}

/** Recognises an object of another library by one of its methods. */
export function has<Shape>(value: unknown, method: PropertyKey): value is Shape {
  return isFunction((value as Record<PropertyKey, unknown> | null | undefined)?.[method]);
}

/** Where RxJS and other libraries look for an Observable. */
export function observableKey(): symbol | "@@observable" {
  return (Symbol as { observable?: symbol }).observable ?? "@@observable";
}
