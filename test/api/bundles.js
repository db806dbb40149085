import { gzipSync } from "node:zlib";
import { build } from "esbuild";

/** Bytes that `contents` adds to a browser bundle that already has RxJS, minified and gzipped. */
export async function addedBy(contents) {
  const options = { bundle: true, minify: true, format: "esm", write: false, external: ["rxjs"] };
  const { outputFiles } = await build({ ...options, stdin: { contents, resolveDir: "." } });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}

/** Neither `goal` is reached yet, so CI holds each bundle to its `ceiling`. */
export const BUNDLES = [
  {
    label: "toObservable with asyncMap",
    contents: 'export { toObservable, asyncMap } from "headgate/rxjs"',
    goal: 5000,
    ceiling: 7700,
  },
  { label: "All of headgate", contents: 'export * from "headgate"', goal: 15_000, ceiling: 20_300 },
];
