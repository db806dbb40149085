export const format = (count: number): string => Math.round(count).toLocaleString("en");

export function find<E extends Element = HTMLElement>(selector: string): E {
  const element = document.querySelector<E>(selector);
  if (!element) throw new Error(`The page has no ${selector}`);
  return element;
}

/** Leaves unchanged text alone, so that a screen reader does not announce it again. */
export function show(selector: string, text: string): void {
  const element = find(selector);
  if (element.textContent !== text) element.textContent = text;
}
