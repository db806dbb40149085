/**
 * Importing this installs web-streams-polyfill's classes where the runtime has none of that name.
 *
 * @example
 * ```ts
 * import "headgate/polyfill";
 * import { toReadableStream } from "headgate";
 *
 * console.log(toReadableStream([1]) instanceof ReadableStream); // => true
 * ```
 *
 * @module headgate/polyfill
 */
import * as classes from "web-streams-polyfill";

for (const [name, value] of Object.entries(classes)) {
  // A bundler that takes the CommonJS build adds `default`, which is not a class.
  if (typeof value === "function" && Reflect.get(globalThis, name) === undefined) {
    Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
  }
}
