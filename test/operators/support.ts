import { manualSubscriber } from "headgate/testing";

export const boom = new Error("boom");
export const MIB = 2 ** 20;

export const range = (length: number) => Array.from({ length }, (_, i) => i);
export const sleep = (ms: number, value?) => new Promise((done) => setTimeout(done, ms, value));
export const never = () => new Promise(() => {});

export function raise(reason: unknown = boom): never {
  throw reason;
}

export function* count(limit = Infinity) {
  for (let n = 0; n < limit; n++) yield n;
}

export function* thenFail(...events) {
  yield* events;
  throw boom;
}

/** Subscribes by hand and makes one request. */
export function read(input, demand = Infinity) {
  const subscriber = manualSubscriber(input);
  subscriber.request(demand);
  return subscriber;
}
