export const range = (length, start = 0) => Array.from({ length }, (_, i) => start + i);

export function* count(limit = Infinity) {
  for (let n = 0; n < limit; n++) yield n;
}

/** A promise that never settles. */
export const never = () => new Promise<never>(() => {});
