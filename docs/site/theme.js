import { DefaultTheme } from "typedoc";
import { renderFunction } from "./function-page.js";
import { fragment, h } from "./html.js";
import { CALLABLE } from "./options.js";
import { READING_ORDER } from "./reading-order.js";

export const ENTRY_POINTS = "Entry points";

export class ManualTheme extends DefaultTheme {
  getRenderContext(page) {
    const context = super.getRenderContext(page);
    const { memberSignatures } = context;
    // An interface that can be called has signatures too.
    context.memberSignatures = (reflection) =>
      reflection.kindOf(CALLABLE)
        ? renderFunction(context, reflection)
        : memberSignatures(reflection);
    return context;
  }

  /** Lists the entry points below the groups of guides, where they show without a click. */
  buildNavigation(project) {
    return super
      .buildNavigation(project)
      .flatMap((group) => (group.text === ENTRY_POINTS ? group.children : group));
  }
}

/** Links a guide to its neighbours in reading order, and the home page to the first guide. */
export function neighbourLinks({ page, urlTo }) {
  const { project, model, url } = page;
  const groups = project.groups.filter(({ title }) => title in READING_ORDER);
  const guides = groups.flatMap(({ children }) => children);
  const index = guides.indexOf(model);
  if (index < 0 && url !== "index.html") return fragment();

  const link = (rel, label, target) =>
    target && h("a", { rel, href: urlTo(target) }, h("small", null, label), target.name);
  return h(
    "nav",
    { class: "neighbours" },
    link("prev", "Previous", guides[index - 1]),
    link("next", "Next", guides[index + 1]),
  );
}
