/* global self */
import { serveSources } from "headgate/remote";

const state = { read: 0, isReleased: false };

const sources = {
  *count() {
    try {
      for (;;) yield state.read++;
    } finally {
      state.isReleased = true;
    }
  },
  state: () => [state],
  echo: (value) => [value],
  *failing() {
    yield 1;
    throw new RangeError("out of range");
  },
};

// It serves on its own scope, and on any port that it is sent.
serveSources(self, sources);
self.addEventListener("message", ({ ports }) =>
  ports.forEach((port) => serveSources(port, sources)),
);
