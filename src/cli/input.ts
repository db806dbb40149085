import { createReadStream } from "node:fs";
import { access, constants, stat } from "node:fs/promises";
import { basename, resolve } from "node:path";
import { unescape } from "node:querystring";
import { download } from "../http/index.js";
import { InputError } from "./parse/dialect.js";

/** A file or a URL, which can be read any number of times. */
export interface InputFile {
  /** The last part of its path. */
  fileName: string;
  bytes(): AsyncIterable<Uint8Array>;
}

export interface LocatedInput extends InputFile {
  location: string | URL;
}

/** Enough to get over a dropped connection, without keeping a wrong address waiting. */
export const RETRY = { count: 2, delay: 250 };

export async function locate(argument: string, cwd = process.cwd()): Promise<LocatedInput> {
  if (/^https?:\/\//i.test(argument)) {
    const url = new URL(argument);
    const fileName = basename(unescape(url.pathname)) || `${url.hostname}.url`;
    return { location: url, fileName, bytes: () => download(url, { retry: RETRY }) };
  }
  const path = resolve(cwd, argument);
  if (argument === "-" || !(await stat(path)).isFile()) {
    throw new InputError("is a folder or a pipe. Name the files themselves");
  }
  await access(path, constants.R_OK);
  return { location: path, fileName: basename(path), bytes: () => createReadStream(path) };
}
