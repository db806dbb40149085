import { relative } from "node:path";
import { KindRouter } from "typedoc";

/** Names the page of a guide or a listing after its file, so that a new title keeps its address. */
export class FileRouter extends KindRouter {
  getIdealBaseName(reflection) {
    if (!reflection.isDocument()) return super.getIdealBaseName(reflection);
    const path = relative("docs", reflection.project.files.getReflectionPath(reflection));
    const parts = path.replace(/\.md$/, "").split(/[/\\]/);
    return ["documents", ...parts.filter((part) => part !== "..")].join("/");
  }
}
