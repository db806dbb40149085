import { createContext, Script } from "node:vm";

/** Each guarded call starts a thread, so one call covers many programs. */
const BATCH = 100;
const TIME_LIMIT = 20_000;

/**
 * Calls `check` for each program. An endless synchronous loop, which Vitest's time limit cannot
 * stop, may leave the library in any state, so it ends the search with an error that has its program.
 */
export function checkEach<P extends { text: string }>(
  programs: Iterator<P>,
  check: (program: P) => void,
) {
  let current: P | undefined;
  const context = createContext({
    checkBatch() {
      for (let n = 0; n < BATCH && (current = programs.next().value); n++) check(current);
    },
  });
  const call = new Script("checkBatch()");
  try {
    do call.runInContext(context, { timeout: TIME_LIMIT });
    while (current);
  } catch (reason) {
    if (reason.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw reason;
    throw new Error(`This program does not return:\n${current?.text}`);
  }
}
