import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { Converter, IndexEvent, PageEvent, RendererEvent } from "typedoc";
import { h } from "../html.js";
import { isGuide } from "../guides.js";
import { buildIndex } from "./engine.js";
import { entriesOfApi, entriesOfGuide, entryOfListing } from "./entries.js";
import { messagesByCode } from "./messages.js";

const BOX = "assets/search-box.js";

/**
 * Replaces TypeDoc's search, which reads what is typed as lunr's query syntax, and can lead only to
 * the top of a guide.
 */
export function addSearch({ converter, renderer }) {
  const entries = [];
  let messages;

  converter.on(Converter.EVENT_END, ({ programs }) => (messages = messagesByCode(programs)));
  renderer.on(IndexEvent.PREPARE_INDEX, ({ searchResults }) => searchResults.splice(0));
  renderer.hooks.on("head.end", ({ relativeURL }) =>
    h("script", { defer: true, src: relativeURL(BOX) }),
  );
  renderer.on(PageEvent.END, (page) => {
    const { model, url } = page;
    if (url === "index.html" || isGuide(model)) entries.push(...entriesOfGuide(page, messages));
    else if (model.isDocument()) entries.push(entryOfListing(page));
  });
  renderer.on(RendererEvent.END, ({ outputDirectory }) => {
    const data = buildIndex([...entries.splice(0), ...entriesOfApi(renderer.router)]);
    // A script, because a page that is opened from a file may not fetch.
    writeFileSync(
      join(outputDirectory, "assets/search-index.js"),
      `window.searchIndex = ${JSON.stringify(data)};`,
    );
    buildSync({
      entryPoints: [fileURLToPath(new URL("box.js", import.meta.url))],
      outfile: join(outputDirectory, BOX),
      bundle: true,
      minify: true,
    });
  });
}
