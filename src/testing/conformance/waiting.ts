import { realNow } from "../../core/helpers/real-time.js";
import { afterEventLoopTurn } from "../../core/protocol/pacer.js";

/** A busy machine can use up a timeout in one turn, so a wait also lasts this many. */
const MIN_TURNS = 50;

export async function turns(count: number): Promise<void> {
  for (let i = 0; i < count; i++) await new Promise<void>((resolve) => afterEventLoopTurn(resolve));
}

/** Whether `isDone` comes true before `progress` has stood still for `timeout` milliseconds. */
export async function eventually(
  isDone: () => boolean,
  progress: () => number,
  timeout: number,
): Promise<boolean> {
  for (let seen = progress(), since = realNow(), idle = 0; !isDone(); idle++) {
    if (progress() !== seen) [seen, since, idle] = [progress(), realNow(), 0];
    if (idle > MIN_TURNS && realNow() - since > timeout) return false;
    await turns(1);
  }
  return true;
}
