import { gzipSync } from "node:zlib";
import { build } from "esbuild";

/** Bytes that `contents` adds to a browser bundle that already has RxJS, minified and gzipped. */
export async function addedBy(contents) {
  const options = { bundle: true, minify: true, format: "esm", write: false, external: ["rxjs"] };
  const { outputFiles } = await build({ ...options, stdin: { contents, resolveDir: "." } });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}

/** The benchmark reports each against its `target`, and a test fails past its `limit`. */
export const BUNDLES = [
  {
    label: "toObservable with asyncMap",
    contents: 'export { toObservable, asyncMap } from "headgate/rxjs"',
    target: 10_000,
    limit: 27_000,
  },
  { label: "All of headgate", contents: 'export * from "headgate"', target: 30_000, limit: 54_500 },
];
