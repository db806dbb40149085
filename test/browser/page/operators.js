import { map } from "headgate";
import { serveOperator } from "headgate/threads";

const operators = {
  identity: (source) => source,
  square: map((n) => n * n),
  reverse: map((bytes) => bytes.reverse()),
  failAtThree: map((n) => {
    if (n === 3) throw Object.assign(new RangeError("three"), { code: "THREE" });
    return n;
  }),
};

// The worker's name picks its operator.
if (!operators[globalThis.name]) throw new Error(`No operator is called ${globalThis.name}`);
serveOperator(operators[globalThis.name]);
