import { systemClock } from "../../core/helpers/clock.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { noop } from "../../core/helpers/promises.js";
import { withDeadline } from "../../pipeline/leases/deadline.js";
import type { ConnectorSettings } from "../../pipeline/leases/options.js";
import { type PgmqDatabase, run } from "./database.js";
import { listen } from "./listener.js";
import { untilAborted } from "./pool.js";

const CHANNEL = "headgate.probe";
const PATIENCE = 1000;

/**
 * Tells `onError` if `listener` does not hear what `database` notifies. A transaction pooler accepts
 * `LISTEN`, and then passes nothing on.
 */
export async function probe(
  database: PgmqDatabase,
  listener: PgmqDatabase,
  { timeout, onError }: ConnectorSettings,
  stop: AbortSignal,
): Promise<void> {
  let heard = false;
  let endWait = noop;
  const onStop = (): void => endWait();
  const listening = await listen(listener, {
    channel: CHANNEL,
    timeout,
    notified() {
      heard = true;
      endWait();
    },
    lost: () => endWait(),
  });
  stop.addEventListener("abort", onStop);
  try {
    await withDeadline("A test notification", timeout, (signal) =>
      run(untilAborted(database, signal), `notify "${CHANNEL}"`, []),
    );
    if (heard || stop.aborted) return;
    await new Promise<void>((resolve) => {
      const cancel = systemClock.after(PATIENCE, resolve);
      endWait = () => resolve(cancel());
    });
    if (heard || stop.aborted) return;
    // On a connection that is merely slow, the notification comes before this answer.
    await listening.check();
    if (!heard) onError(unheard());
  } finally {
    stop.removeEventListener("abort", onStop);
    await listening.stop();
  }
}

function unheard(): HeadgateError {
  return new HeadgateError(
    "PGMQ_NOTIFY_UNHEARD",
    "Notifications do not arrive, so the source reads only every pollInterval. Behind a transaction pooler, pass a direct pool as notify.listener",
  );
}
