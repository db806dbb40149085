import { describeConformance } from "../support/conformance.js";
import { portPair, roundTrip, socketPair } from "./round-trip.js";

const limits = { maxDemand: 8, maxBytes: 128 * 1024 };
const promises = {
  readAhead: limits.maxDemand,
  maxBytes: 2 * limits.maxBytes,
  cancelReason: false,
  volume: 2000,
};

describeConformance("a remote source on a port", {
  operator: () => roundTrip(portPair, limits),
  ...promises,
});

describeConformance("a remote source on a socket", {
  operator: () => roundTrip(socketPair, limits),
  ...promises,
  anyValue: false,
});
