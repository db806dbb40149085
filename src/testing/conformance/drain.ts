import { COMPLETED, type Ending, failure } from "../../core/protocol/contract.js";
import type { Run } from "../../core/protocol/run.js";
import type { Source } from "../../core/source.js";
import { operate } from "../../operators/operate.js";
import { run } from "../../sinks/collect.js";
import type { TimerWatch } from "./timers.js";
import { eventually, type Patience } from "./waiting.js";

/** What a stream gave, and how it ended unless it stalled. */
export interface Drained<T> {
  readonly events: T[];
  readonly ending: Ending | undefined;
}

/** Reads a stream with plenty of demand, and aborts it if it stalls. */
export async function drain<T>(
  source: Source<T>,
  patience: Patience,
  timers: TimerWatch,
  onChunk?: (events: readonly T[], run: Run) => void,
): Promise<Drained<T>> {
  const controller = new AbortController();
  const events: T[] = [];
  let ending: Ending | undefined;
  const record = operate<T, T>((outlet) => ({
    receive(chunk) {
      for (const event of chunk) events.push(event);
      onChunk?.(chunk, outlet.link.run);
      outlet.emit(chunk);
    },
  }));
  timers
    .during(() => run(source.pipe(record), { signal: controller.signal }))
    .then(
      () => (ending = COMPLETED),
      (reason) => (ending = failure(reason)),
    );
  const progress = (): number => events.length;
  if (!(await eventually(() => !!ending, progress, patience))) controller.abort();
  return { events, ending };
}
