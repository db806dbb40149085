import { readFileSync, statSync } from "node:fs";
import { extname, relative } from "node:path";
import { DocumentReflection, ReflectionGroup } from "typedoc";

const IMAGE = /\.(gif|jpe?g|png|svg|webp)$/;
const HIGHLIGHTED = ["css", "html", "js", "json", "sh", "ts"];

/**
 * Gives a page to each file that the manual links to, and returns those pages as a group. TypeDoc
 * would link to a copy of the file, which a browser downloads or takes for a video.
 */
export function addListings(project, logger) {
  const group = new ReflectionGroup("Programs and files", project);
  for (const path of [...project.files.getMediaPaths()].sort()) {
    const stats = statSync(path, { throwIfNoEntry: false });
    // TypeDoc reports a missing file itself.
    if (!stats || IMAGE.test(path)) continue;
    if (stats.isFile()) group.children.push(addListing(project, path));
    else logger.error(`The site cannot show the folder ${relative(".", path)}. Link to a file.`);
  }
  return group;
}

function addListing(project, path) {
  const extension = extname(path).slice(1);
  const language = HIGHLIGHTED.includes(extension) ? extension : "text";
  const code = readFileSync(path, "utf8").trimEnd();
  const name = relative("docs", path)
    .replaceAll("\\", "/")
    .replace(/^(examples\/|\.\.\/)/, "");
  const content = [
    { kind: "text", text: `# \`${name}\`\n\n` },
    // The fence is longer than those of any example in the file's comments.
    { kind: "code", text: `~~~~~${language}\n${code}\n~~~~~` },
  ];
  const listing = new DocumentReflection(name, project, content, {});
  project.addChild(listing);
  project.registerReflection(listing, undefined, path);
  return listing;
}
