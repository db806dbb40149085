import { Application, Converter, PageEvent, ReflectionGroup } from "typedoc";
import { checkOwnAnchors } from "./anchors.js";
import { adoptSignature, arrangeSignatures } from "./drop-ins.js";
import { groupGuides } from "./guides.js";
import { addListings } from "./listings.js";
import { extendMarkdown } from "./markdown.js";
import { listOptions, noteMember, noteOptions } from "./options.js";
import { FileRouter } from "./router.js";
import { addSearch } from "./search/plugin.js";
import { ENTRY_POINTS, ManualTheme, neighbourLinks } from "./theme.js";

/** The TypeDoc plugin that makes the guides and the API reference into one manual. */
export function load(app) {
  app.on(Application.EVENT_BOOTSTRAP_END, () => {
    app.options.setValue("markdownItLoader", extendMarkdown);
  });

  app.converter.on(Converter.EVENT_CREATE_SIGNATURE, adoptSignature);
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, arrangeSignatures);

  app.converter.on(Converter.EVENT_CREATE_DECLARATION, noteMember);
  app.converter.on(Converter.EVENT_CREATE_SIGNATURE, noteOptions);
  app.converter.on(Converter.EVENT_END, listOptions);

  app.converter.on(Converter.EVENT_RESOLVE_END, ({ project }) => {
    const entryPoints = new ReflectionGroup(ENTRY_POINTS, project);
    entryPoints.children = project.children;
    project.groups = [
      ...groupGuides(project, app.logger),
      addListings(project, app.logger),
      entryPoints,
    ];
  });

  app.renderer.defineRouter("by-file", FileRouter);
  app.renderer.defineTheme("manual", ManualTheme);
  app.renderer.hooks.on("content.end", neighbourLinks);
  app.renderer.on(PageEvent.END, (page) => checkOwnAnchors(page, app.logger));
  addSearch(app);
}
