import type { Runtime } from "./runtime.js";

/** What `#node-threads` resolves to outside Node, so that bundles never see a `node:` module. */
export const nodeRuntime: Runtime | undefined = undefined;
