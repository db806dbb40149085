import { quietly } from "../../core/helpers/promises.js";
import { withDeadline } from "../../pipeline/leases/deadline.js";
import type { PgmqDatabase } from "./database.js";
import { type PgConnection, isPool } from "./pool.js";

/** One source's interest in a channel. After `lost`, it must listen anew. */
export interface Hearer {
  readonly channel: string;
  /** How long the connection may take to answer. */
  readonly timeout: number;
  notified(): void;
  lost(reason: unknown): void;
}

export interface Listening {
  /** Makes a round trip on the connection. If that fails, all of its hearers are lost. */
  check(): Promise<unknown>;
  stop(): unknown;
}

interface Pglite extends PgmqDatabase {
  listen(channel: string, callback: () => void): Promise<() => unknown>;
}

export const isPglite = (database: PgmqDatabase): database is Pglite => "listen" in database;

export function canListen(database: PgmqDatabase): boolean {
  return isPglite(database) || "on" in database;
}

const listeners = new WeakMap<PgmqDatabase, PgListener>();

/** Listens on the one connection that all hearers of a database share. */
export async function listen(database: PgmqDatabase, hearer: Hearer): Promise<Listening> {
  if (isPglite(database)) {
    const stop = await database.listen(`"${hearer.channel}"`, () => hearer.notified());
    return { check: async () => {}, stop };
  }
  if (!listeners.has(database)) listeners.set(database, new PgListener(database));
  return listeners.get(database)!.add(hearer);
}

/** Lasts until its connection is lost or its last hearer leaves. */
class PgListener {
  readonly #database: PgmqDatabase;
  readonly #hearers = new Set<Hearer>();
  readonly #connection: Promise<PgConnection>;
  /** Statements take turns, since `pg` deprecates overlapping queries on one connection. */
  #turn: Promise<unknown> | undefined;
  #closed = false;

  constructor(database: PgmqDatabase) {
    this.#database = database;
    this.#connection = this.#connect();
  }

  async add(hearer: Hearer): Promise<Listening> {
    // To listen a second time changes nothing.
    const check = (): Promise<unknown> => this.#send(`listen "${hearer.channel}"`, hearer.timeout);
    this.#hearers.add(hearer);
    await check();
    return { check, stop: () => this.#remove(hearer) };
  }

  async #connect(): Promise<PgConnection> {
    const database = this.#database;
    const connection = isPool(database) ? await database.connect() : (database as PgConnection);
    connection.on("notification", this.#onNotification);
    connection.on("error", this.#onError);
    return connection;
  }

  async #send(statement: string, timeout: number): Promise<void> {
    const sent = Promise.resolve(this.#turn).then(async () =>
      (await this.#connection).query(statement),
    );
    this.#turn = quietly(() => sent);
    try {
      await withDeadline("The listening connection", timeout, () => sent);
    } catch (reason) {
      this.#onError(reason);
      throw reason;
    }
  }

  async #remove(hearer: Hearer): Promise<void> {
    if (!this.#hearers.delete(hearer)) return;
    if (this.#hearers.size === 0) {
      this.#close();
      if (isPool(this.#database)) return;
    }
    if ([...this.#hearers].some(({ channel }) => channel === hearer.channel)) return;
    await quietly(() => this.#send(`unlisten "${hearer.channel}"`, hearer.timeout));
  }

  #close(): void {
    if (this.#closed) return;
    this.#closed = true;
    listeners.delete(this.#database);
    // Nobody waits for this, since the connection may never open.
    void quietly(async () => {
      const connection = await this.#connection;
      connection.off("notification", this.#onNotification);
      // Destroyed, so that it cannot return to the pool still listening.
      if (isPool(this.#database)) connection.release?.(true);
      else connection.off("error", this.#onError);
    });
  }

  readonly #onNotification = ({ channel }: { channel: string }): void => {
    for (const hearer of this.#hearers) if (hearer.channel === channel) hearer.notified();
  };

  readonly #onError = (reason: unknown): void => {
    const hearers = [...this.#hearers];
    this.#hearers.clear();
    this.#close();
    for (const hearer of hearers) hearer.lost(reason);
  };
}
