import { Comment } from "typedoc";

const HEADING_WEIGHT = 10;

/** Ranks a guide that has a section on a word above one that only mentions it. */
export function indexHeadings({ searchResults, searchFields, searchFieldWeights }) {
  searchFieldWeights.headings = HEADING_WEIGHT;
  for (const [index, result] of searchResults.entries()) {
    if (!result.isDocument()) continue;
    const headings = Comment.combineDisplayParts(result.content).match(/^##+ .+/gm) ?? [];
    searchFields[index].headings = headings.join(" ");
  }
}
