// Only compiled. A type that the compiler cannot read becomes `any`, which would expect no error.
import { from } from "headgate";
import { compress, decompressColumns } from "headgate/gorilla";
import { concatMap, of, onErrorResumeNextWith, type Observable } from "headgate/rxjs";
import { map } from "headgate/rxjs/operators";

const bytes = compress([[0, 1]]);
export const file: Uint8Array = bytes;
export const buffer: ArrayBuffer = bytes.buffer;
// @ts-expect-error These are bytes.
export const text: string = bytes;
// @ts-expect-error These are floats.
export const values: Uint8Array = decompressColumns(bytes).values;

export async function loop() {
  for await (const event of from([1])) {
    // @ts-expect-error The events are numbers.
    event.toUpperCase();
  }
  const iterator: AsyncIterableIterator<number> = from([1])[Symbol.asyncIterator]();
  return iterator;
}

const events = of(1).pipe(
  concatMap(async (n) => n + 1),
  map((n) => n.toFixed()),
  onErrorResumeNextWith([true]),
);
export const mixed: Observable<string | boolean> = events;
// @ts-expect-error There are booleans too.
export const words: Observable<string> = events;
