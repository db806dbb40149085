import type { Broker, Outcome, Unsettled } from "../leases/broker.js";
import type { LeaseSettings } from "../leases/options.js";
import { type Command, type PgmqAction, toCommand } from "./actions.js";
import type { Pgmq } from "./client.js";
import { watchErrors } from "./database.js";
import { isPassing } from "./faults.js";
import { Notifier, type NotifySettings } from "./notifier.js";
import type { Read } from "./reads.js";
import { dataOf, metadataOf, type PgmqMetadata, type Row } from "./records.js";
import { change, sendJson } from "./writes.js";

export interface BrokerSettings {
  readonly queue: string;
  readonly read: Read;
  readonly fifo: boolean;
  readonly deleteOnRead: boolean;
  readonly onSuccess: Command;
  readonly onFailure: Command;
  readonly notify: NotifySettings | undefined;
  readonly leases: LeaseSettings;
}

type Settled = Outcome<Row, PgmqAction>;

/** Never polls on the server, so no acknowledgement waits behind a read, even on one connection. */
export function openBroker<T>(
  pgmq: Pgmq,
  settings: BrokerSettings,
  wake: () => void,
): Broker<Row, T, PgmqMetadata, PgmqAction> {
  const { database } = pgmq;
  const { queue, read, fifo, deleteOnRead, onSuccess, onFailure, notify, leases } = settings;
  const unwatch = watchErrors(database, leases.onError);
  const notifier = notify && new Notifier(pgmq, queue, notify, leases, wake);

  async function apply(command: Command, rows: readonly Row[]): Promise<unknown> {
    if (command === "nothing") return;
    if (!deleteOnRead) {
      return change(database, queue, `{${rows.map(({ id }) => id).join()}}`, command, "nothing");
    }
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

  function commandOf({ status, action }: Settled): Command {
    if (status === "released") return 0;
    if (deleteOnRead) return "nothing";
    if (action !== undefined) return toCommand("action", action);
    return status === "ok" ? onSuccess : onFailure;
  }

  async function settle(outcomes: readonly Settled[]): Promise<Unsettled<Row, PgmqAction> | void> {
    const groups = new Map<Command, Settled[]>();
    let passing: Settled[] = [];
    let permanent: Settled[] = [];
    let reason: unknown;
    for (const outcome of outcomes) {
      try {
        const command = commandOf(outcome);
        const group = groups.get(command);
        if (group) group.push(outcome);
        else groups.set(command, [outcome]);
      } catch (fault) {
        permanent.push(outcome);
        reason = fault;
      }
    }
    for (const [command, group] of groups) {
      try {
        await apply(
          command,
          group.map(({ delivery }) => delivery),
        );
      } catch (fault) {
        if (isPassing(fault)) passing = passing.concat(group);
        else permanent = permanent.concat(group);
        if (!isPassing(fault) || permanent.length === 0) reason = fault;
      }
    }
    // The server tells nobody that a group has a new head, or that a message is visible again.
    if (fifo || groups.has(0)) wake();
    if (passing.length + permanent.length > 0) return { passing, permanent, reason };
  }

  return {
    async fetch(count, deliver) {
      if (notifier?.fault) throw notifier.fault;
      deliver(await read(database, count));
    },
    describe: (row) => ({
      data: dataOf<T>(row),
      metadata: metadataOf(row),
      attempt: deleteOnRead ? row.reads + 1 : row.reads,
    }),
    ...(deleteOnRead ? {} : { extend: (rows: readonly Row[]) => apply(leases.leaseTime(), rows) }),
    settle,
    isPassing,
    close() {
      unwatch();
      return notifier?.close();
    },
  };
}
