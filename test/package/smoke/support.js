export const range = (length) => Array.from({ length }, (_, i) => i);

/** Lets everything that is ready run. */
export const turn = () => new Promise((resolve) => setTimeout(resolve));

/** An iterable that records how far it was read, and whether it was closed. */
export function counter(length = 100_000) {
  return {
    read: 0,
    closed: false,
    *[Symbol.iterator]() {
      try {
        while (this.read < length) yield this.read++;
      } finally {
        this.closed = true;
      }
    },
  };
}
