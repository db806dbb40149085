/** Reports links to a missing heading of the same page. TypeDoc checks only those between pages. */
export function checkOwnAnchors({ contents, url }, logger) {
  for (const [, anchor] of contents.matchAll(/<a href="#([^"]+)">/g)) {
    if (contents.includes(` id="${decodeURIComponent(anchor)}"`)) continue;
    logger.warn(`${url} links to #${anchor}, but has no such anchor`);
  }
}
