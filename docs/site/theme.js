import { DefaultTheme, JSX } from "typedoc";
import { READING_ORDER } from "./reading-order.js";

export const ENTRY_POINTS = "Entry points";

export class ManualTheme extends DefaultTheme {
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
  const pages = [project, ...groups.flatMap(({ children }) => children)];
  const index = pages.indexOf(model);
  if (index < 0 || (model === project && url !== "index.html"))
    return JSX.createElement(JSX.Fragment, null);

  const link = (rel, label, target) =>
    target &&
    JSX.createElement(
      "a",
      { rel, href: urlTo(target) },
      JSX.createElement("small", null, label),
      target.name,
    );
  return JSX.createElement(
    "nav",
    { class: "neighbours" },
    link("prev", "Previous", pages[index - 1]),
    link("next", "Next", pages[index + 1]),
  );
}
