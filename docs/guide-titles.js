import { Converter } from "typedoc";

/** A TypeDoc plugin that names each guide by its first heading, not by its file. */
export function load(app) {
  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_context, document) => {
    const text = document.content.map((part) => part.text).join("");
    const [, heading] = /^# (.+)/.exec(text) ?? [];
    if (heading) document.name = heading.replaceAll("`", "");
  });
}
