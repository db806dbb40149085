import { addedBy, BUNDLES } from "../../api/bundles.js";

export default {
  size: {
    title: "Gzipped bundle, in bytes",
    method: "What esbuild adds to a browser bundle that already has RxJS, minified and gzipped.",
    unit: "bytes",
    rounds: 1,
    contestants: Object.fromEntries(
      BUNDLES.map(({ label, contents }) => [label, () => addedBy(contents)]),
    ),
    targets: (figures) =>
      BUNDLES.map(({ label, target }) => ({
        row: label,
        label,
        value: figures[label],
        atMost: target,
      })),
  },
};
