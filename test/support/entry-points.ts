import manifest from "../../package.json" with { type: "json" };

/** Each entry point of the package, with the declarations of its ES module. */
export const entryPoints = Object.entries(manifest.exports)
  .filter(([entry]) => entry !== "./package.json")
  .map(([entry, target]) => ({
    name: `headgate${entry.slice(1)}`,
    types: target.default.replace(/js$/, "d.ts"),
  }));
