import { basename } from "node:path";
import { Comment, ReflectionGroup } from "typedoc";
import { READING_ORDER } from "./reading-order.js";

const fileName = (guide) => basename(guide.project.files.getReflectionPath(guide), ".md");

export const isGuide = (reflection) =>
  reflection.project.groups.some(
    ({ title, children }) => title in READING_ORDER && children.includes(reflection),
  );

/** The guide that is made of docs/NAME.md. */
export const guideNamed = (project, name) =>
  project.documents.find((guide) => fileName(guide) === name);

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
  }

  return Object.entries(READING_ORDER).map(([title, names]) => {
    const group = new ReflectionGroup(title, project);
    group.children = names.flatMap((name) => guides.get(name) ?? []);
    return group;
  });
}
