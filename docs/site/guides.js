import { basename } from "node:path";
import { Comment, ReflectionGroup } from "typedoc";
import { READING_ORDER } from "./reading-order.js";

// A search ranks short texts higher, which would put a one-line comment above a guide on the topic.
const SEARCH_BOOST = 5;

const fileName = (guide) => basename(guide.project.files.getReflectionPath(guide), ".md");

/** Names each guide by its first heading, and returns the guides in groups, in reading order. */
export function groupGuides(project, logger) {
  const guides = new Map(project.documents.map((guide) => [fileName(guide), guide]));
  const listed = Object.values(READING_ORDER).flat();

  for (const name of listed.filter((name) => !guides.has(name))) {
    logger.error(`docs/site/reading-order.js lists docs/${name}.md, which does not exist`);
  }
  for (const [name, guide] of guides) {
    if (!listed.includes(name)) logger.error(`Add docs/${name}.md to docs/site/reading-order.js`);
    const [, heading = name] = /^# (.+)/.exec(Comment.combineDisplayParts(guide.content)) ?? [];
    guide.name = heading.replaceAll("`", "");
    guide.relevanceBoost = SEARCH_BOOST;
  }

  return Object.entries(READING_ORDER).map(([title, names]) => {
    const group = new ReflectionGroup(title, project);
    group.children = names.flatMap((name) => guides.get(name) ?? []);
    return group;
  });
}
