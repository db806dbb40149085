import { gzipSync } from "node:zlib";
import { build } from "esbuild";

/** Bytes that `contents` adds to a browser bundle that already has RxJS, minified and gzipped. */
export async function addedBy(contents) {
  const options = { bundle: true, minify: true, format: "esm", write: false, external: ["rxjs"] };
  const { outputFiles } = await build({ ...options, stdin: { contents, resolveDir: "." } });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}

export const BUNDLES = [
  {
    label: "toObservable with asyncMap",
    contents: 'export { toObservable, asyncMap } from "headgate/rxjs"',
    limit: 10_000,
  },
  { label: "All of headgate", contents: 'export * from "headgate"', limit: 30_000 },
];
