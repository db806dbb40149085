import { concat, jsonItems, lines, ndjson } from "headgate";
import { describeConformance } from "../../support/conformance.js";

describeConformance("lines", {
  operator: lines,
  event: (index) => `${index}\r\n\nend of ${index}\r`,
  expected: (chunks) => chunks.flatMap((_, index) => [`${index}`, "", `end of ${index}`]),
});

describeConformance("ndjson", {
  operator: () => ndjson({ onInvalid: async () => {} }),
  event: (index) => Buffer.from(index % 3 === 2 ? "oops\n\n" : `[${index}]\n`),
  expected: (chunks) => chunks.flatMap((_, index) => (index % 3 === 2 ? [] : [[index]])),
});

describeConformance("jsonItems", {
  operator: () => (source) => concat(['{"data":['], source, ["]}"]).pipe(jsonItems("data")),
  event: (index) => Buffer.from(`${index > 0 ? "," : ""}[${index}],"é"`),
  expected: (chunks) => chunks.flatMap((_, index) => [[index], "é"]),
});
