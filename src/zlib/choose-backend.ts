import { nodeBackend } from "#node-zlib";
import { invalidOption } from "../core/helpers/options.js";
import type { Backend } from "./backend.js";
import { FflateDeflater } from "./fflate-deflater.js";
import { FflateInflater } from "./fflate-inflater.js";
import type { DeflateSettings } from "./options.js";

const fflateBackend: Backend = {
  deflater: (settings) => new FflateDeflater(settings),
  inflater: (settings) => new FflateInflater(settings),
};

/** Throws for an option that the backend would ignore. */
export function chooseBackend(settings: DeflateSettings): Backend {
  const { backend } = settings;
  if (nodeBackend && backend !== "fflate") return nodeBackend;
  if (backend === "node")
    throw invalidOption("backend", '"auto" or "fflate" outside Node', backend);
  for (const name of ["windowBits", "strategy"] as const) {
    if (settings[name] === undefined) continue;
    throw invalidOption(name, "left out with the fflate backend, which ignores it", settings[name]);
  }
  return fflateBackend;
}
