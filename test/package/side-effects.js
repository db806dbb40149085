// Loads each module in modules.json, and prints what one changes outside itself.
import { createHook } from "node:async_hooks";
import { readFileSync } from "node:fs";
// IxJS sets globals of its own.
import "ix/asynciterable";

const watched = [globalThis, Symbol, Object.prototype, Array.prototype, Promise.prototype];
const state = () => [...watched.flatMap(Reflect.ownKeys), ...process.eventNames()];
/** What two copies of Headgate share matters only to code that uses it. */
const isSharedState = (name) => String(name).startsWith("Symbol(headgate.");

// A polyfill would add nothing that is already there.
delete globalThis.ByteLengthQueuingStrategy;

let loading;
createHook({
  init(_, type) {
    if (type === "Timeout" || type === "Immediate") console.log(loading, "starts a timer");
  },
}).enable();

for (loading of JSON.parse(readFileSync("modules.json", "utf8"))) {
  const before = new Set(state());
  await import(loading);
  const added = state().filter((name) => !before.has(name) && !isSharedState(name));
  if (added.length > 0) console.log(loading, "adds", added);
}
