import { join } from "node:path";

/** A path inside the data that is kept outside the project. */
export function corpusPath(...parts) {
  const root = process.env.HEADGATE_CORPUS;
  if (!root) throw new Error("Set HEADGATE_CORPUS to the folder that holds data/nab");
  return join(root, ...parts);
}
