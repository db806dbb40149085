import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { refuse } from "../../core/protocol/outlet.js";
import { type Source, sourceOf } from "../../core/source.js";
import type { Message, Metadata } from "../message.js";
import { type Broker, checkBroker } from "./broker.js";
import { Fetcher } from "./fetcher.js";
import { CONNECTOR_OPTIONS, type LeasedSourceOptions, leaseSettings } from "./options.js";

/**
 * The messages of any queue service, from its fetch, settle and extend calls. It fetches on demand,
 * renews leases, batches acknowledgements, retries calls that fail or go unanswered, and releases
 * what it has not emitted when it ends. It never completes by itself.
 *
 * @param broker - The calls, or a function that makes them for each subscription. That function gets
 * `wake`, which ends the pause after an empty fetch.
 *
 * @example
 * ```ts
 * import { leasedSource } from "headgate/pipeline";
 *
 * const waiting = ["tea", "milk"];
 * const orders = leasedSource({
 *   fetch: (count) => waiting.splice(0, count),
 *   settle(outcomes) {
 *     for (const { delivery, status } of outcomes) console.log(delivery, status);
 *   },
 * });
 *
 * for await (const message of orders) {
 *   await message.ack(); // => tea ok
 *   break;
 * }
 * console.log(waiting); // => [ 'milk' ]
 * ```
 */
export function leasedSource<D, T = D, M extends object = Metadata, A = unknown>(
  broker: Broker<D, T, M, A> | ((context: { readonly wake: () => void }) => Broker<D, T, M, A>),
  options: LeasedSourceOptions = {},
): Source<Message<T, M, A, never>> {
  warnOfUnknownOptions("leasedSource", options, {
    ...CONNECTOR_OPTIONS,
    maxMessages: true,
    pollInterval: true,
  });
  if (typeof broker !== "function") checkBroker(broker);
  const settings = leaseSettings(options);
  const open = (wake: () => void): Broker<D, T, M, A> =>
    typeof broker === "function" ? checkBroker(broker({ wake })) : broker;
  return sourceOf((outlet) => {
    try {
      return new Fetcher(outlet, open, settings);
    } catch (reason) {
      return refuse(outlet, reason);
    }
  });
}
