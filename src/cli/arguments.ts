import { parseArgs, type ParseArgsConfig } from "node:util";
import { UsageError } from "./errors.js";

export const TEXT = { type: "string" } as const;
export const TEXTS = { type: "string", multiple: true } as const;
export const FLAG = { type: "boolean" } as const;
const COMMON = {
  help: { type: "boolean", short: "h" },
  quiet: { type: "boolean", short: "q" },
} as const;

type Options = NonNullable<ParseArgsConfig["options"]>;
type Config<T> = { args: string[]; options: T & typeof COMMON; allowPositionals: true };

/** Reads a command's own options, and those that every command has. */
export function readArguments<T extends Options>(
  args: string[],
  options: T,
): ReturnType<typeof parseArgs<Config<T>>> {
  try {
    return parseArgs({ args, options: { ...options, ...COMMON }, allowPositionals: true });
  } catch (cause) {
    throw new UsageError((cause as Error).message.replaceAll("\n", " "), { cause });
  }
}

export function choose<T extends string>(
  name: string,
  value: string | undefined,
  choices: readonly T[],
): T | undefined {
  const choice = choices.find((choice) => choice === value);
  if (choice === value) return choice;
  throw new UsageError(`--${name} must be one of ${choices.join(", ")}, got "${value}"`);
}

export function onlyInput(positionals: readonly string[]): string {
  if (positionals.length === 1) return positionals[0];
  throw new UsageError(`expected one file or URL, got ${positionals.length}`);
}
