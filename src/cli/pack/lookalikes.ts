import { quote } from "../parse/dialect.js";

/**
 * A warning if two names differ only in case, Unicode form, spacing or a final full stop. They may
 * be two sensors or a slip of the hand, so they are kept apart.
 */
export function describeLookalikes(names: Iterable<string>): string[] {
  const seen = new Map<string, string>();
  for (const name of names) {
    const key = name
      .normalize("NFKC")
      .toLowerCase()
      .replace(/[\s\p{Cf}]|\.$/gu, "");
    const twin = seen.get(key);
    if (twin) return [`kept ${quote(twin)} and ${quote(name)} apart, though they look alike`];
    seen.set(key, name);
  }
  return [];
}
