import { broadcast, consume, distribute, forEach, from, partition, prefetch } from "headgate";
import { never } from "./events.js";

/** Each reads `input` into a buffer whose consumer never finishes its first event. */
export const stuckBuffers = {
  prefetch: (input, options?) => forEach(from(input).pipe(prefetch(options)), never),
  consume: (input, options?) => consume(input, never, options),
  broadcast: (input, options?) => forEach(broadcast(input).branch(options), never),
  distribute: (input, options?) => forEach(distribute(input).branch(options), never),
  partition: (input, options?) =>
    forEach(
      partition(input, { partitions: 1, route: () => 0 }).branch({ partition: 0, ...options }),
      never,
    ),
};
