/**
 * A typed client and a source for PGMQ, the message queue in PostgreSQL.
 *
 * @module headgate/pgmq
 */

export type { PgmqAction } from "./actions.js";
export type { PgmqMetrics, PgmqPartitionOptions, PgmqQueueInfo } from "./admin.js";
export { createPgmq, type Pgmq } from "./client.js";
export type { PgmqDatabase } from "./database.js";
export type { PgmqGroupedReadOptions, PgmqReadOptions } from "./reads.js";
export type { PgmqHeaders, PgmqMetadata, PgmqRecord } from "./records.js";
export { type PgmqMessage, pgmqSource, type PgmqSourceOptions } from "./source.js";
export type { ConnectorOptions } from "../../pipeline/leases/options.js";
