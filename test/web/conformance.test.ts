import { channel, forEach, from, Source, through, writeTo } from "headgate";
import { toReadableStream, toTransformStream, toWritableStream } from "headgate";
import { describeConformance } from "../support/conformance.js";
import { describeGlobals, describeRuntimes } from "./support.js";

/** A stream is read once, so each subscriber gets its own. */
const roundTrip = (open) => () => (source) =>
  new Source((subscriber) => from(open(source)).connect(subscriber));

function writeAndRead(source) {
  const output = channel({ capacity: 0 });
  const { signal } = output;
  const writable = toWritableStream((chunks) => forEach(chunks, output.send, { signal }));
  writeTo(source, writable, { signal }).then(output.close, output.fail);
  return output;
}

describeGlobals(() => {
  describeConformance("toReadableStream", { operator: roundTrip(toReadableStream) });
  describeConformance("toReadableStream with a queue", {
    operator: roundTrip((source) => toReadableStream(source, { highWaterMark: 4 })),
    readAhead: 4,
  });
  describeConformance("toTransformStream", {
    operator: () => through(() => toTransformStream()),
    readAhead: 1,
  });
  describeConformance("writeTo and toWritableStream", {
    operator: roundTrip(writeAndRead),
    readAhead: 1,
  });
});

describeRuntimes(({ TransformStream }) => {
  describeConformance("through", {
    operator: () => through(new TransformStream()),
    withCallback: (see) =>
      through(
        new TransformStream({
          transform: (event, controller) => (see(event), controller.enqueue(event)),
        }),
      ),
    readAhead: 1,
  });
  describeConformance("through, with several outputs per input", {
    operator: () =>
      through(
        new TransformStream({
          transform: (n, controller) => [n, -n, n].forEach((m) => controller.enqueue(m)),
        }),
      ),
    expected: (inputs) => inputs.flatMap((n) => [n, -n, n]),
    readAhead: 1,
    volume: 2000,
  });
});
