import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Connect } from "vite";

/** Redirects `/diagram` to `/diagram/`, and so for each page, since its links are relative to that. */
export function addSlash(root: string): Connect.NextHandleFunction {
  const pages = readdirSync(root).filter((name) => existsSync(join(root, name, "index.html")));
  return ({ url = "" }, response, next) => {
    const [path] = url.split("?");
    if (!pages.includes(path.slice(1))) return next();
    response.writeHead(302, { location: url.replace(path, `${path}/`) }).end();
  };
}
