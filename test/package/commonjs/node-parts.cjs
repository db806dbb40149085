// What the CommonJS build has to find without `import.meta` and conditional imports.
const { pathToFileURL } = require("node:url");
const { gunzipSync } = require("node:zlib");
const { from, toArray } = require("headgate");
const { inThreads } = require("headgate/threads");
const { deflate } = require("headgate/zlib");

async function main() {
  const double = pathToFileURL(require.resolve("./double.cjs"));
  const [doubled] = await toArray(from([21]).pipe(inThreads(double, { threads: 1 })));
  const packed = await toArray(from([Buffer.from("text")]).pipe(deflate({ format: "gzip" })));
  console.log(doubled, String(gunzipSync(Buffer.concat(packed))));
}

void main();
