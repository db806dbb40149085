import { forEach } from "headgate";

export const library = new URL("../../dist/index.js", import.meta.url);

/** The URL of a module whose default export is `expression`. */
export function moduleOf(expression: string) {
  const code = `import * as hg from "${library}"; import { threadId } from "node:worker_threads";
    const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
    export default ${expression};`;
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

export const identity = moduleOf("(source) => source");
export const upTo = (length: number) => Array.from({ length }, (_, i) => i);
export const counter = () => new Int32Array(new SharedArrayBuffer(8));

export async function outcome(source) {
  const events = [];
  const error = await forEach(source, (event) => void events.push(event)).then(
    () => undefined,
    (reason) => reason,
  );
  return { events, error };
}
