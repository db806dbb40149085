// Runs in the page. TypeDoc opens and closes the dialog, and this fills it.

/* global document, window */

import { createSearch } from "./engine.js";

const base = document.documentElement.dataset.base.replace(/\/?$/, "/");
const dialog = document.getElementById("tsd-search");
const list = document.getElementById("tsd-search-results");
const status = document.getElementById("tsd-search-status");

// A copy has none of TypeDoc's listeners.
const original = document.getElementById("tsd-search-input");
const field = original.cloneNode();
field.removeAttribute("maxlength");
original.replaceWith(field);

let loading;
let selected = 0;

const element = (name, properties, ...children) => {
  const result = Object.assign(document.createElement(name), properties);
  result.append(...children);
  return result;
};

/** The index is large, so only a page on which someone searches loads it. */
function loadSearch() {
  return (loading ??= new Promise((resolve) => {
    const onload = () => resolve(createSearch(window.searchIndex));
    const onerror = () => resolve(undefined);
    document.head.append(
      element("script", { src: `${base}assets/search-index.js`, onload, onerror }),
    );
  }));
}

async function showResults() {
  const search = await loadSearch();
  if (!search) return status.replaceChildren("The search index could not be loaded.");
  const text = field.value.trim();
  const results = search(text);
  list.replaceChildren(...results.map(renderResult));
  status.replaceChildren(...(text && results.length === 0 ? ["No results."] : []));
  select(0);
}

function renderResult({ title, place, url }, index) {
  const link = element("a", { href: base + url, tabIndex: -1 }, title, element("small", {}, place));
  return element("li", { id: `search-result-${index}`, role: "option" }, link);
}

function select(index) {
  const items = [...list.children];
  selected = (index + items.length) % items.length;
  for (const item of items) item.ariaSelected = String(item === items[selected]);
  field.setAttribute("aria-activedescendant", items[selected]?.id ?? "");
  items[selected]?.scrollIntoView({ block: "nearest" });
}

field.addEventListener("focus", () => {
  field.select();
  loadSearch();
});
field.addEventListener("input", showResults);
field.addEventListener("keydown", async (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    select(selected + step);
  } else if (event.key === "Enter" && !event.isComposing) {
    // The results of what was typed may still be waiting for the index.
    await loadSearch();
    list.children[selected]?.querySelector("a").click();
  }
});
// A result on the same page loads no new one, so the dialog has to be closed, as Escape does.
list.addEventListener("click", () => dialog.dispatchEvent(new Event("cancel")));
