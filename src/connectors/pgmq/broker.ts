import { noop, quietly } from "../../core/helpers/promises.js";
import type { Broker, Outcome, SettleContext } from "../../pipeline/leases/broker.js";
import { withDeadline } from "../../pipeline/leases/deadline.js";
import type { ConnectorSettings } from "../../pipeline/leases/options.js";
import { type PgmqCommand, type PgmqAction, toCommand } from "./actions.js";
import type { Pgmq } from "./client.js";
import { type PgmqDatabase, watchErrors } from "./database.js";
import { isPassing } from "./faults.js";
import type { FifoGroups } from "./groups.js";
import { Notifier, type NotifySettings } from "./notifier.js";
import { untilAborted } from "./pool.js";
import type { Read } from "./reads.js";
import { dataOf, metadataOf, type PgmqMetadata, type QueueRow } from "./records.js";
import { sendJson } from "./writes.js";

export interface PgmqSettings {
  readonly queue: string;
  readonly read: Read;
  /** With `fifo`. All subscriptions to a source share it. */
  readonly groups: FifoGroups | undefined;
  readonly deleteOnRead: boolean;
  readonly onSuccess: PgmqCommand;
  readonly onFailure: PgmqCommand;
  readonly notify: NotifySettings | undefined;
  readonly leaseTime: number;
  readonly leases: ConnectorSettings;
}

type Settled = Outcome<QueueRow, PgmqAction>;

const idsOf = (rows: readonly QueueRow[]): string[] => rows.map(({ id }) => id);

/** Never polls on the server, so no acknowledgement waits behind a read, even on one connection. */
export function openBroker<T>(
  pgmq: Pgmq,
  settings: PgmqSettings,
  wake: () => void,
): Broker<QueueRow, T, PgmqMetadata, PgmqAction> {
  const { queue, read, groups, deleteOnRead, onSuccess, onFailure, notify } = settings;
  const { leaseTime, leases } = settings;
  const unwatch = watchErrors(pgmq.database, leases.onError);
  const notifier = notify && new Notifier(pgmq.database, queue, notify, leases, wake);

  function hide(database: PgmqDatabase, ids: string[], time: number): Promise<unknown> {
    return pgmq.changer.apply(database, queue, `{${ids.join()}}`, time, "nothing");
  }

  async function apply(
    database: PgmqDatabase,
    command: PgmqCommand,
    rows: QueueRow[],
  ): Promise<unknown> {
    if (command === "nothing") return;
    if (!deleteOnRead)
      return pgmq.changer.apply(database, queue, `{${idsOf(rows).join()}}`, command, "nothing");
    // A message that was popped can be released only by sending it again.
    const values = rows.map(({ message }) => message ?? "null");
    return sendJson(
      database,
      queue,
      values,
      rows.map(({ headers }) => headers ?? "null"),
      0,
    );
  }

  function commandOf({ status, action }: Settled): PgmqCommand {
    if (status === "released") return 0;
    if (deleteOnRead) return "nothing";
    if (action !== undefined) return toCommand("action", action);
    return status === "ok" ? onSuccess : onFailure;
  }

  async function settle(
    outcomes: readonly Settled[],
    { signal, retry, refuse }: SettleContext<QueueRow, PgmqAction>,
  ): Promise<void> {
    const database = untilAborted(pgmq.database, signal);
    // First, since a read may bring a group's next message before the server's answer to this comes.
    const heldBack = groups?.finish(outcomes.map(({ delivery }) => delivery)) ?? [];
    const batches = new Map<PgmqCommand, Settled[]>();
    let passing: Settled[] = [];
    let permanent: Settled[] = [];
    let reason: unknown;
    for (const outcome of outcomes) {
      try {
        const command = commandOf(outcome);
        const batch = batches.get(command);
        if (batch) batch.push(outcome);
        else batches.set(command, [outcome]);
      } catch (fault) {
        permanent.push(outcome);
        reason = fault;
      }
    }
    for (const [command, batch] of batches) {
      try {
        await apply(
          database,
          command,
          batch.map(({ delivery }) => delivery),
        );
      } catch (fault) {
        if (isPassing(fault)) passing = passing.concat(batch);
        else permanent = permanent.concat(batch);
        if (!isPassing(fault) || permanent.length === 0) reason = fault;
      }
    }
    // If this fails, they come again when their leases end.
    if (heldBack.length > 0) await hide(database, heldBack, 0).catch(leases.onError);
    // The server tells nobody that a group has a new head, or that a message is visible again.
    if (groups || batches.has(0)) wake();
    for (const outcome of passing) retry(outcome, reason);
    for (const outcome of permanent) refuse(outcome, reason);
  }

  function extend(rows: QueueRow[], { signal }: { signal: AbortSignal }): Promise<unknown> {
    const ids = idsOf(rows).concat(groups?.heldBackBy(rows) ?? []);
    return hide(untilAborted(pgmq.database, signal), ids, leaseTime);
  }

  async function readRows(count: number, signal: AbortSignal): Promise<readonly QueueRow[]> {
    const rows = await read(untilAborted(pgmq.database, signal), count);
    const admitted = groups?.admit(rows) ?? rows;
    // Rows that are held back may have crowded out those of other groups.
    if (admitted.length < rows.length) wake();
    return admitted;
  }

  return {
    fetch(count) {
      if (notifier?.fault) throw notifier.fault;
      // The fetch's own signal aborts on a stop too, when the read must go on for its rows to be
      // released. So the read has a deadline of its own, and even rows that miss it are returned.
      return new Promise((resolve, reject) => {
        const reading = (signal: AbortSignal) => readRows(count, signal).then(resolve, reject);
        withDeadline("A read", leases.timeout, reading).catch(noop);
      });
    },
    describe: (row) => ({
      data: dataOf<T>(row),
      metadata: metadataOf(row),
      attempt: deleteOnRead ? row.reads + 1 : row.reads,
    }),
    ...(deleteOnRead ? {} : { extend, leaseTime }),
    settle,
    isTransient: isPassing,
    stop() {
      unwatch();
      return quietly(() => notifier?.close());
    },
  };
}
