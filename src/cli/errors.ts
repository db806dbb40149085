import { STATUS_CODES } from "node:http";
import { getSystemErrorMap } from "node:util";
import { HeadgateError, HttpStatusError } from "../index.js";
import { printable } from "./text.js";

/** A mistake in the command line, rather than in an input. */
export class UsageError extends Error {}

/** Writes a line to standard error. It may quote an input, so it is made safe for a terminal. */
export function warn(message: string): void {
  console.error(printable(message));
}

export function fail(message: string, exitCode = 1): void {
  warn(message);
  process.exitCode = exitCode;
}

/** One line for any failure: where it was, and why. */
export function explain(where: string, error: unknown): string {
  const { line } = Object(error);
  const cause = causeOf(error).replace(/^Line \d+/, "the line");
  return `${where}${line ? `, line ${line}` : ""}: ${cause}`;
}

function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof HttpStatusError) {
    return `the server answered HTTP ${error.status} ${STATUS_CODES[error.status] ?? ""}`.trim();
  }
  if (error instanceof HeadgateError && error.code === "NOT_RESUMABLE") {
    return `download failed: ${error.message}`;
  }
  // fetch says only "fetch failed" or "terminated", and keeps the reason in `cause`.
  if (error instanceof TypeError && error.cause) return `download failed: ${causeOf(error.cause)}`;
  const { errno = 0, code, path, syscall }: NodeJS.ErrnoException = error;
  const reason = (syscall && getSystemErrorMap().get(errno)?.[1]) || error.message || String(code);
  return path ? `${reason} (${path})` : withFlags(reason);
}

/** The library's advice names its option, which is a flag here. */
function withFlags(advice: string): string {
  return advice
    .replace("recover: true", "--recover")
    .replace(/Read with unit: "(\w+)"\.$/, "Pass --unit $1");
}
