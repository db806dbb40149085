import { jsonItems } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";

export function cut(whole, sizes) {
  let at = 0;
  return [...sizes.map((size) => whole.slice(at, (at += size))), whole.slice(at)];
}

export function start(operator, demand = Infinity) {
  const probe = probeSource();
  const subscriber = manualSubscriber(probe.pipe(operator));
  subscriber.request(demand);
  return { probe, subscriber };
}

/** The items of `chunks`, with the fields of the error if there is one. */
export function readItems(chunks, path?, options?) {
  const { probe, subscriber } = start(jsonItems(path, options));
  for (const chunk of chunks) if (subscriber.status === "open") probe.emit(chunk);
  if (subscriber.status === "open") probe.complete();
  if (subscriber.status === "open") throw new Error("The stream did not end");
  if (!subscriber.reason) return { items: subscriber.events };
  const { code, position, message } = subscriber.reason;
  return { items: subscriber.events, code, position, message };
}

/** Text or bytes in chunks of one unit. */
export const singly = (whole) => cut(whole, Array(whole.length).fill(1));
