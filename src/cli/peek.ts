/**
 * Reads the start of a stream, until `isEnough` or the end, and gives it to `use` with the whole
 * stream. The stream is closed when what `use` returns has been read, or has failed.
 */
export async function* peeking<T, R>(
  stream: AsyncIterable<T>,
  isEnough: (head: readonly T[]) => boolean,
  use: (head: readonly T[], whole: AsyncIterable<T>) => AsyncIterable<R>,
): AsyncGenerator<R> {
  const rest = stream[Symbol.asyncIterator]();
  const head: T[] = [];
  async function* whole(): AsyncGenerator<T> {
    yield* head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  try {
    while (!isEnough(head)) {
      const next = await rest.next();
      if (next.done) break;
      head.push(next.value);
    }
    yield* use(head, whole());
  } finally {
    // A read that waits on a silent server must not hold back the error that ended this.
    rest.return?.().catch(() => {});
  }
}

export const hasAny = (head: readonly unknown[]): boolean => head.length > 0;
