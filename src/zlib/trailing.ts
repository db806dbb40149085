import { corrupt } from "./errors.js";
import type { DeflateSettings } from "./options.js";

/** What is left of the bytes after a member, once gzip's zero padding is gone: the next member. */
export function nextMember(rest: Uint8Array, format: DeflateSettings["format"]): Uint8Array {
  if (format !== "gzip" && rest.length > 0) throw corrupt(format, "other bytes follow its end");
  let start = 0;
  while (start < rest.length && rest[start] === 0) start++;
  return rest.subarray(start);
}
