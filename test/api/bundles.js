import { gzipSync } from "node:zlib";
import { build } from "esbuild";

/** Bytes that `contents` adds to a browser bundle that already has RxJS, minified and gzipped. */
export async function addedBy(contents) {
  const options = { bundle: true, minify: true, format: "esm", write: false, external: ["rxjs"] };
  const { outputFiles } = await build({ ...options, stdin: { contents, resolveDir: "." } });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}

/**
 * The benchmark reports each against its `target`, and a test fails past its `limit`. While a target
 * is missed, the limit stands just above the size reached, so that the bundle cannot grow unnoticed.
 */
export const BUNDLES = [
  {
    label: "from with concatMap",
    contents: 'export { from, concatMap } from "headgate/rxjs"',
    target: 9_000,
    limit: 13_350,
  },
  {
    label: "toObservable with asyncMap",
    contents: 'export { toObservable, asyncMap } from "headgate/rxjs"',
    target: 17_000,
    limit: 25_700,
  },
];
