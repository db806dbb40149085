import { createReadStream } from "node:fs";
import { access, constants, stat } from "node:fs/promises";
import { parse, resolve } from "node:path";
import { unescape } from "node:querystring";
import { Readable } from "node:stream";
import { batch, from, map } from "headgate";
import { InputError } from "./parse/dialect.js";
import type { Server } from "./server.js";

/** Something to download, and the name to give its archive. */
export interface Download {
  url: string;
  name: string;
}

/** Takes a URL as it is, and puts a file on the server. */
export async function locate(input: string, cwd: string, server: Server): Promise<Download> {
  if (/^https?:\/\//i.test(input)) {
    const { pathname, hostname } = new URL(input);
    return { url: input, name: nameOf(unescape(pathname)) || nameOf(`${hostname}.url`) };
  }
  const path = resolve(cwd, input);
  if (!(await stat(path)).isFile()) {
    throw new InputError("is a folder or a pipe. Name the files themselves");
  }
  await access(path, constants.R_OK);
  return { url: server.share(() => createReadStream(path)), name: nameOf(path) };
}

/** Puts generated lines on the server. */
export function generate(file: string, lines: () => Iterable<string>, server: Server): Download {
  const pages = () =>
    from(lines()).pipe(
      batch({ size: 1000 }),
      map((page) => page.join("")),
    );
  return { url: server.share(() => Readable.from(pages())), name: nameOf(file) };
}

function nameOf(path: string): string {
  return parse(path).name.replace(/[\p{Cc}<>:"\\|?*]/gu, "_");
}
