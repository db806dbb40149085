import { TIMED } from "../engine/work.js";

/** The kinds of event that are timed, each with its callbacks. No warm-up runs them. */
export const NUMBERS = { ...TIMED, event: (n) => n, key: (n) => n % 16 };

/** Nested, as an application's state is, so that it shows if a drop-in weighs its events. */
export const OBJECTS = {
  event: (n) => ({
    version: n,
    user: { name: `user${n % 100}`, roles: ["reader", "writer"] },
    cart: { items: [1, 2, 3].map((id) => ({ id, price: id * n })), open: true },
  }),
  project: ({ version, user, cart }) => ({ version: version + 1, user, cart }),
  fold: (sum, state) => sum + state.version,
  expand: (state) => [state, state, state],
  key: (state) => state.version % 16,
};

export const inputOf = (work, length) => Array.from({ length }, (_, n) => work.event(n));
