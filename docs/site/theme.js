import { DefaultTheme, JSX, ReflectionKind } from "typedoc";
import { isConstantFunction } from "./functions.js";
import { READING_ORDER } from "./reading-order.js";

export const ENTRY_POINTS = "Entry points";

export class ManualTheme extends DefaultTheme {
  getReflectionIcon(reflection) {
    return isConstantFunction(reflection) ? ReflectionKind.Function : reflection.kind;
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
  if (index < 0 && url !== "index.html") return JSX.createElement(JSX.Fragment, null);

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
    link("prev", "Previous", guides[index - 1]),
    link("next", "Next", guides[index + 1]),
  );
}
