import { manualSubscriber } from "headgate/testing";

/** Lets everything run that does not wait on the outside world. */
export const turn = () => new Promise((resolve) => setImmediate(resolve));

export const never = () => new Promise(() => {});

export const range = (length, start = 0) => Array.from({ length }, (_, i) => start + i);

export function deferred() {
  const result = {};
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}

/** A manual subscriber that has made its first request. */
export function asking(input, count) {
  const subscriber = manualSubscriber(input);
  subscriber.request(count);
  return subscriber;
}
