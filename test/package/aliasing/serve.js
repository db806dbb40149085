// Loads main.js and its imports from Vite's development server, as a browser would, and runs them.
import { build } from "esbuild";
import { createServer } from "vite";

const vite = await createServer({ logLevel: "warn", server: { host: "127.0.0.1", port: 0 } });
await vite.listen();
const [origin] = vite.resolvedUrls.local;

const fromServer = {
  name: "from-server",
  setup({ onLoad, onResolve }) {
    onResolve({ filter: /./ }, ({ path, importer }) => ({
      path: new URL(path, importer || origin).href,
      namespace: "server",
    }));
    onLoad({ filter: /./ }, async ({ path }) => {
      const response = await fetch(path);
      if (!response.ok) throw new Error(`${path}: ${response.status} ${response.statusText}`);
      return { contents: await response.text() };
    });
  },
};

const options = { bundle: true, format: "esm", outfile: "out/served.js", plugins: [fromServer] };
const built = build({ entryPoints: ["/main.js"], metafile: true, ...options });
const { metafile } = await built.finally(() => vite.close());
// esbuild accepts CommonJS, which a browser would not.
for (const [url, { format }] of Object.entries(metafile.inputs)) {
  if (format === "cjs") throw new Error(`${url} was served as CommonJS`);
}
await import("./out/served.js");
