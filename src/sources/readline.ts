import { HeadgateError } from "../core/helpers/errors.js";
import { has } from "../core/helpers/shapes.js";

interface Readline<T> extends AsyncIterable<T> {
  readonly closed?: boolean;
}

/** The interfaces whose lines are being kept already. */
const listening = new WeakMap<object, AsyncIterator<unknown>>();

/**
 * A readline interface reads from the moment it is made, and keeps lines only once it has an
 * iterator. So this takes the iterator now, which pauses the interface when enough lines wait.
 * Any other iterable is returned as it is.
 */
export function keepingLines<T>(input: AsyncIterable<T>): AsyncIterable<T> {
  if (!isReadline(input)) return input;
  const lines =
    (listening.get(input) as AsyncIterator<T> | undefined) ??
    (input.closed ? { next: refuseClosed } : input[Symbol.asyncIterator]());
  listening.set(input, lines);
  const iterator: AsyncIterableIterator<T> = {
    [Symbol.asyncIterator]: () => iterator,
    next: () => lines.next(),
    return: async () => (await lines.return?.()) ?? { done: true, value: undefined },
  };
  return iterator;
}

function isReadline<T>(input: AsyncIterable<T>): input is Readline<T> {
  return has(input, "question") && has(input, "setPrompt");
}

/** The iterator of a closed interface would wait for ever. */
async function refuseClosed(): Promise<never> {
  throw new HeadgateError(
    "CLOSED",
    "The readline interface closed before it was given to Headgate, so its lines are gone. " +
      "Create it inside defer, or read its input with lines().",
  );
}
