// What a search can find: each section of a guide, each row of a code, and each name of the API.

import { Comment, ReflectionKind } from "typedoc";
import { optionListsOf } from "../options.js";

const CODE_ROW = /<tr id="([^"]+)">(.*?)<\/tr>/gs;
const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'" };

const plainText = (html) =>
  html
    .replace(/<\/(td|th|p|li)>|<br\/?>|<button.*?<\/button>/g, " ")
    .replace(/<[^>]*>/g, "")
    .replace(/&#?\w+;/g, (entity) => ENTITIES[entity] ?? " ")
    .trim();

/** Reads the entries of a guide or the home page from its HTML, which alone has its anchors. */
export function entriesOfGuide({ model, url, contents }, messages) {
  const body = contents.slice(contents.indexOf("<h1"), contents.indexOf('<nav class="neighbours"'));
  const sections = body
    .replace(CODE_ROW, "")
    .split(/(?=<h[23] id=)/)
    .map((section, index) => {
      const text = plainText(section);
      if (index === 0) return { kind: "guide", title: model.name, place: "Guide", url, text };
      const [, anchor, heading] = /^<h. id="([^"]*)"[^>]*>(.*?)<\/h.>/s.exec(section);
      const title = plainText(heading);
      return { kind: "guide", title, place: model.name, url: `${url}#${anchor}`, text };
    });
  const codes = [...body.matchAll(CODE_ROW)].map(([, anchor, row]) => {
    const [title, cause, ...rest] = row.split("</td>").map(plainText);
    const text = [cause, ...rest, ...(messages.get(title) ?? [])].join(" ");
    return { kind: "code", title, place: cause, url: `${url}#${anchor}`, text };
  });
  return [...sections, ...codes];
}

export function entryOfListing({ model, url }) {
  const text = Comment.combineDisplayParts(model.content);
  return { kind: "listing", title: model.name, place: "Program or file", url, text };
}

export function entriesOfApi(router) {
  return router
    .getLinkTargets()
    .filter((target) => target.isDeclaration?.() && !target.isReference() && !target.inheritedFrom)
    .filter((target) => router.hasOwnDocument(target) || router.hasOwnDocument(target.parent))
    .map((reflection) => {
      const { name, kind, parent } = reflection;
      const noun = ReflectionKind.singularString(kind);
      return {
        kind: router.hasOwnDocument(reflection) || reflection.signatures ? "export" : "member",
        title: name,
        place: parent.isProject() ? "Entry point" : `${noun} in ${parent.getFullName()}`,
        url: router.getFullUrl(reflection),
        text: textOf(reflection),
      };
    });
}

function textOf(reflection) {
  const comments = [reflection, ...reflection.getAllSignatures()].flatMap((r) => r.comment ?? []);
  const parts = comments.flatMap(({ summary, blockTags }) => [
    summary,
    ...blockTags.map(({ content }) => content),
  ]);
  const options = optionListsOf(reflection).flatMap((list) => list.options.map(({ path }) => path));
  return [...parts.map(Comment.combineDisplayParts), ...options].join(" ");
}
