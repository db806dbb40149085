export const addOne = (n) => n + 1;
export const addOneToEach = (numbers) => numbers.map(addOne);

/** A few milliseconds of integer arithmetic. */
export function churn(seed) {
  let state = seed + 1;
  for (let i = 0; i < 2_000_000; i++) state = (Math.imul(state, 1664525) + 1013904223) ^ (i >>> 3);
  return state & 0xffff;
}
