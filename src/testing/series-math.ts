// Engines may differ in the last bits of Math.sin, Math.exp and Math.log, so series use only
// arithmetic and square roots, which IEEE 754 fixes.

/** A seeded stream of random numbers. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = scramble(seed);
  }

  /** Evenly spread from `min` up to `max`. */
  between(min: number, max: number): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    return min + (max - min) * (scramble(this.#state) / 2 ** 32);
  }

  chance(probability: number): boolean {
    return this.between(0, 1) < probability;
  }

  /** Bell-shaped around 0, with the given standard deviation. */
  noise(deviation: number): number {
    return (this.between(-1, 1) + this.between(-1, 1) + this.between(-1, 1)) * deviation;
  }
}

/** MurmurHash3's finalizer. */
function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return (word ^ (word >>> 16)) >>> 0;
}

/** The sine of an angle in turns, by its Taylor series. */
export function sine(turns: number): number {
  const angle = 2 * Math.PI * (turns - Math.round(turns));
  let sum = 1;
  for (let n = 20; n > 0; n -= 2) sum = 1 - (sum * angle * angle) / (n * (n + 1));
  return angle * sum;
}

/** A random walk that is pulled back to 0 over about `memory` ms. Each call is one interval on. */
export function drift(
  random: Random,
  interval: number,
  memory: number,
  deviation: number,
): () => number {
  const kept = memory / (memory + interval);
  const step = deviation * Math.sqrt(1 - kept * kept);
  let value = random.noise(deviation);
  return () => (value = value * kept + random.noise(step));
}

/** The nearest multiple of `1 / steps`, as a sensor would report it. Never -0. */
export function quantize(value: number, steps: number): number {
  return Math.round(value * steps) / steps + 0;
}
