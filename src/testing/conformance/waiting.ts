import { realNow } from "../../core/helpers/real-time.js";
import { afterEventLoopTurn } from "../../core/protocol/pacer.js";

/** A busy machine can use up a timeout in one turn, so a wait also lasts this many. */
const MIN_TURNS = 50;

/** How long to wait, and on which clock. */
export interface Patience {
  readonly timeout: number;
  readonly advanceTime?: ((ms: number) => unknown) | undefined;
}

export async function turns(count: number): Promise<void> {
  for (let i = 0; i < count; i++) await new Promise<void>((resolve) => afterEventLoopTurn(resolve));
}

/** Lets `ms` milliseconds pass, on the fake clock if there is one. */
export async function passTime(ms: number, { advanceTime }: Patience): Promise<void> {
  await (advanceTime ? advanceTime(ms) : new Promise((resolve) => setTimeout(resolve, ms)));
}

/** Whether `isDone` comes true before `progress` has stood still for `timeout` milliseconds. */
export async function eventually(
  isDone: () => boolean,
  progress: () => number,
  { timeout, advanceTime }: Patience,
): Promise<boolean> {
  for (let seen = progress(), since = realNow(), idle = 0; !isDone(); idle++) {
    if (progress() !== seen) [seen, since, idle] = [progress(), realNow(), 0];
    if (idle > MIN_TURNS && (advanceTime || realNow() - since > timeout)) return false;
    await turns(1);
    if (advanceTime && !isDone()) await advanceTime(Math.ceil(timeout / MIN_TURNS));
  }
  return true;
}
