import { quietly } from "../../core/promises.js";
import type { PgmqDatabase } from "./database.js";

/** One source's interest in a channel. After `lost`, it must listen anew. */
export interface Hearer {
  readonly channel: string;
  notified(): void;
  lost(reason: unknown): void;
}

export type Unlisten = () => unknown;

interface Connection extends PgmqDatabase {
  on(event: string, handler: (value: never) => void): unknown;
  off(event: string, handler: (value: never) => void): unknown;
  release?(destroy: boolean): void;
}

interface Pool extends PgmqDatabase {
  readonly options?: { max?: number };
  connect(): Promise<Connection>;
}

interface Pglite extends PgmqDatabase {
  listen(channel: string, callback: () => void): Promise<Unlisten>;
}

export const isPool = (database: PgmqDatabase): database is Pool => "totalCount" in database;
const isPglite = (database: PgmqDatabase): database is Pglite => "listen" in database;

export function canListen(database: PgmqDatabase): boolean {
  return isPglite(database) || "on" in database;
}

const listeners = new WeakMap<PgmqDatabase, Listener>();

/** Listens on the one connection that all hearers of a database share. */
export function listen(database: PgmqDatabase, hearer: Hearer): Promise<Unlisten> {
  if (isPglite(database)) return database.listen(`"${hearer.channel}"`, () => hearer.notified());
  if (!listeners.has(database)) listeners.set(database, new Listener(database));
  return listeners.get(database)!.add(hearer);
}

/** Lasts until its connection is lost or its last hearer leaves. */
class Listener {
  private readonly hearers = new Set<Hearer>();
  private readonly connection: Promise<Connection>;
  /** Statements take turns, since `pg` deprecates overlapping queries on one connection. */
  private turn: Promise<unknown> | undefined;
  private closed = false;

  constructor(private readonly database: PgmqDatabase) {
    this.connection = this.connect();
  }

  async add(hearer: Hearer): Promise<Unlisten> {
    this.hearers.add(hearer);
    try {
      await this.send(`listen "${hearer.channel}"`);
    } catch (reason) {
      await this.remove(hearer);
      throw reason;
    }
    return () => this.remove(hearer);
  }

  private async connect(): Promise<Connection> {
    const { database } = this;
    const connection = isPool(database) ? await database.connect() : (database as Connection);
    connection.on("notification", this.onNotification);
    connection.on("error", this.onError);
    return connection;
  }

  private send(statement: string): Promise<unknown> {
    const sent = Promise.resolve(this.turn).then(async () =>
      (await this.connection).query(statement),
    );
    this.turn = quietly(() => sent);
    return sent;
  }

  private async remove(hearer: Hearer): Promise<void> {
    if (!this.hearers.delete(hearer)) return;
    if (this.hearers.size === 0) {
      await this.close();
      if (isPool(this.database)) return;
    }
    if ([...this.hearers].some(({ channel }) => channel === hearer.channel)) return;
    await quietly(() => this.send(`unlisten "${hearer.channel}"`));
  }

  private async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    listeners.delete(this.database);
    await quietly(async () => {
      const connection = await this.connection;
      connection.off("notification", this.onNotification);
      // Destroyed, so that it cannot return to the pool still listening.
      if (isPool(this.database)) connection.release?.(true);
      else connection.off("error", this.onError);
    });
  }

  private readonly onNotification = ({ channel }: { channel: string }): void => {
    for (const hearer of this.hearers) if (hearer.channel === channel) hearer.notified();
  };

  private readonly onError = (reason: unknown): void => {
    const hearers = [...this.hearers];
    this.hearers.clear();
    void this.close();
    for (const hearer of hearers) hearer.lost(reason);
  };
}
