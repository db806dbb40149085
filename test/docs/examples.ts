import { readdirSync, readFileSync } from "node:fs";

const filesIn = (folder, extension, recursive = true) =>
  readdirSync(folder, { recursive })
    .map((file) => `${folder}/${file}`)
    .filter((file) => file.endsWith(extension) && !file.startsWith("docs/api"));

/** What the `// =>` comments of an example say that it prints. */
export const statedOutput = (code) =>
  [...code.matchAll(/\/\/ =>(.*)/g)].map(([, line]) => line).join("\n");

/** Every `ts` block of the README, the guides and the TSDoc comments. */
export function documentedExamples() {
  return ["README.md", ...filesIn("docs", ".md"), ...filesIn("src", ".ts")].flatMap((file) => {
    const raw = readFileSync(file, "utf8");
    const text = file.endsWith(".ts") ? raw.replace(/^ *\* ?/gm, "") : raw;
    return [...text.matchAll(/^```ts\n(.*?)^```/gms)].map((match) => ({
      name: `${file}:${text.slice(0, match.index).split("\n").length}`,
      code: match[1],
      output: statedOutput(match[1]),
    }));
  });
}

/** The programs directly in docs/examples. */
export function examplePrograms() {
  return filesIn("docs/examples", ".ts", false).map((name) => ({
    name,
    output: statedOutput(readFileSync(name, "utf8")),
  }));
}
