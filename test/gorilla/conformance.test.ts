import { deflateSync } from "node:zlib";
import { compress, gorillaDecode, gorillaEncode } from "headgate/gorilla";
import { describeConformance } from "../support/conformance.js";
import { series } from "./support.js";

// The gorilla_stream format has no end marker, so what is written does not depend on how the source ends.
const format = "gorilla_stream";

describeConformance("gorillaEncode", {
  operator: () => {
    const encode = gorillaEncode({ format, blockSize: 3 });
    return (source) => encode(source).pipe(gorillaDecode({ format }));
  },
  event: (index) => series(1, index)[0],
  holdsEvents: true,
  readAhead: 2,
  volume: 1000,
});

describeConformance("gorillaDecode", {
  operator: () => gorillaDecode({ format }),
  event: (index) => {
    const bytes = compress(series(3, 3 * index), { format, blockSize: 2 });
    return index % 3 === 2 ? deflateSync(bytes) : bytes;
  },
  expected: (chunks) => series(3 * chunks.length),
  volume: 500,
});

describeConformance("gorillaEncode into gorillaDecode", {
  operator: () => (source) => source.pipe(gorillaEncode({ blockSize: 3 }), gorillaDecode()),
  event: (index) => series(1, index)[0],
  holdsEvents: true,
  readAhead: 2,
  volume: 1000,
});
