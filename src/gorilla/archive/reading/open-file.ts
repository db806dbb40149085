import type { RequestOptions } from "../../../http/reading/request.js";
import type { ArchiveInput } from "../types.js";
import type { Budget } from "./budget.js";
import { openLocal, type RandomAccess } from "./file.js";
import { openRemote } from "./remote-file.js";

export function isRemote(input: ArchiveInput): input is string | URL {
  return typeof input === "string" || input instanceof URL;
}

export function openFile(
  input: ArchiveInput,
  request: RequestOptions,
  budget: Budget,
): Promise<RandomAccess> {
  return isRemote(input) ? openRemote(input, request, budget) : openLocal(input);
}
