import { broadcast, distribute, merge, partition } from "headgate";
import { describeConformance } from "../support/conformance.js";

const small = { maxDemand: 4 };

describeConformance("broadcast", {
  operator: () => (source) => broadcast(source).branch(),
  readAhead: 1000,
  maxBytes: 2 ** 20,
});

describeConformance("broadcast with a selector", {
  operator: () => (source) => broadcast(source).branch({ ...small, selector: (n) => n % 3 === 0 }),
  withCallback: (see) => (source) =>
    broadcast(source).branch({ ...small, selector: (n) => (see(n), n % 3 === 0) }),
  expected: (inputs) => inputs.filter((n) => n % 3 === 0),
  readAhead: 15,
});

// The suite expects a cancellation to reach the source.
const logged = (source, replay) => broadcast(source, { replay, keepAlive: false });

describeConformance("broadcast with replay", {
  operator: () => (source) => logged(source, 3).branch({ from: 0 }),
  readAhead: 1000,
  maxBytes: 2 ** 20,
});

describeConformance("broadcast with replay and a selector", {
  operator: () => (source) =>
    logged(source, 100).branch({ ...small, selector: (n) => n % 3 === 0 }),
  withCallback: (see) => (source) =>
    logged(source, 100).branch({ ...small, selector: (n) => (see(n), n % 3 === 0) }),
  expected: (inputs) => inputs.filter((n) => n % 3 === 0),
  readAhead: 15,
});

describeConformance("partition", {
  operator: () => (source) =>
    partition(source, { partitions: 2, key: () => 0 }).branch({ ...small, partition: [0, 1] }),
  withCallback: (see) => (source) =>
    partition(source, { partitions: 2, key: (event) => (see(event), 0) }).branch({
      ...small,
      partition: [0, 1],
    }),
  readAhead: 4,
});

describeConformance("distribute", {
  operator: () => (source) => distribute(source).branch(small),
  readAhead: 4,
});

describeConformance("distribute to merged workers", {
  operator: () => (source) => {
    const hub = distribute(source);
    return merge(hub.branch(small), hub.branch(small));
  },
  ordered: false,
  readAhead: 24,
});
