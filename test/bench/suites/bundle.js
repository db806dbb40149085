import { addedBy, BUNDLES } from "../../api/bundles.js";

export default {
  size: {
    title: "Bundle size",
    method: "What esbuild adds to a browser bundle that already has RxJS, minified and gzipped.",
    unit: "bytes",
    lowerIsBetter: true,
    rounds: 1,
    whyMissed:
      "The engine keeps its size estimates, warnings and full error messages in every bundle, `asyncMap` brings the code of all its limits, and its code is not shortened to save bytes.",
    contestants: Object.fromEntries(
      BUNDLES.map(({ label, contents }) => [label, () => addedBy(contents)]),
    ),
    targets: (figures) =>
      BUNDLES.map(({ label, target }) => ({ label, value: figures[label], atMost: target })),
  },
};
