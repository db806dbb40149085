import assert from "node:assert/strict";

const native = Object.getOwnPropertyNames(globalThis)
  .filter((name) => /^(Readable|Writable|Transform).*Stream|QueuingStrategy$/.test(name))
  .map((name) => [name, globalThis[name]]);
for (const [name] of native) delete globalThis[name];
assert.equal(typeof ReadableStream, "undefined");

await import("headgate/polyfill");
for (const [name, original] of native) {
  assert.equal(typeof globalThis[name], "function", name);
  assert.notEqual(globalThis[name], original, name);
}
await import("./main.js");
