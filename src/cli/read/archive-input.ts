import { type FileHandle, open } from "node:fs/promises";
import type { LocatedInput } from "../input.js";

/** What `openArchive` takes for a file or a URL, and the way to let go of it. */
export async function archiveInput({
  location,
}: Pick<LocatedInput, "location">): Promise<{ input: FileHandle | URL; close(): Promise<void> }> {
  if (location instanceof URL) return { input: location, close: async () => {} };
  const handle = await open(location);
  return { input: handle, close: () => handle.close() };
}
