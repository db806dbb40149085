import type { Backend } from "./backend.js";

/** What `#node-zlib` resolves to outside Node, so that bundles never see `node:zlib`. */
export const nodeBackend: Backend | undefined = undefined;
