/** JSON that goes with a message. `"x-pgmq-group"` names its FIFO group. */
export type PgmqHeaders = Readonly<Record<string, unknown>>;

/** What PGMQ tells about a message. */
export type PgmqMetadata = {
  readonly id: string;
  /** How often it has been read. Popping does not count. */
  readonly readCount: number;
  readonly enqueuedAt: Date;
  /** When it can be read again, as of this read. */
  readonly visibleAt: Date;
  readonly headers: PgmqHeaders;
};

/** A message as the client returns it. `T` is taken on trust. */
export type PgmqRecord<T = unknown> = PgmqMetadata & { readonly data: T };

export interface QueueRow {
  readonly id: string;
  readonly reads: number;
  readonly enqueued: number;
  readonly visible: number;
  readonly message: string | null;
  readonly headers: string | null;
  /** Only in a read of the groups' heads. */
  readonly group?: string;
}

/** A {@link QueueRow} from `m`. Text and numbers are cheap to parse, and the same in every client. */
export const ROW =
  "m.msg_id::text as id, m.read_ct as reads," +
  " date_part('epoch', m.enqueued_at) as enqueued, date_part('epoch', m.vt) as visible," +
  " m.message::text as message, m.headers::text as headers";

/** A row's group, by the server's own rule. */
export const GROUP = `coalesce(m.headers->>'x-pgmq-group', '_default_fifo_group') as "group"`;

const NO_HEADERS: PgmqHeaders = /* @__PURE__ */ Object.freeze({});

export function dataOf<T>(row: QueueRow): T {
  return JSON.parse(row.message ?? "null") as T;
}

export function metadataOf(row: QueueRow): PgmqMetadata {
  return {
    id: row.id,
    readCount: row.reads,
    enqueuedAt: new Date(Math.round(row.enqueued * 1000)),
    visibleAt: new Date(Math.round(row.visible * 1000)),
    headers: (row.headers && (JSON.parse(row.headers) as PgmqHeaders | null)) || NO_HEADERS,
  };
}

export function toRecord<T>(row: QueueRow): PgmqRecord<T> {
  return { ...metadataOf(row), data: dataOf(row) };
}
