import { asyncMap, map, meter, type MeterReading, meters, run, type Source } from "headgate";
import { remoteSources, type TypedRemoteSources } from "headgate/remote";
import { pace } from "../pace.js";
import type { Sources } from "../server/sources.js";

/** A short read-ahead lets the server follow a slider at once, and not in bursts. */
const READ_AHEAD = { maxDemand: 30 };
const ONE_AT_A_TIME = { concurrency: 1 };

export interface Chain {
  /** The feed is endless, so this only ever rejects. */
  done: Promise<void>;
  /** Four times a second, a reading of the meter after each step, from first to last. */
  reports: Source<MeterReading[]>;
}

let connection: TypedRemoteSources<Sources> | undefined;

/** Runs share a socket while it lasts, because browsers delay a page that opens many in a row. */
function connect(): TypedRemoteSources<Sources> {
  if (connection) return connection;
  connection = remoteSources<Sources>(new WebSocket(`ws://${location.host}/sources`), READ_AHEAD);
  void connection.closed.then(() => (connection = undefined));
  return connection;
}

/** Reads the server's feed through two steps, whose speeds are in readings a second. */
export function startChain(
  speeds: { enrich: () => number; save: () => number },
  signal: AbortSignal,
): Chain {
  const server = connect();
  const chain = server
    .source("readings")
    .pipe(
      meter("socket"),
      asyncMap(pace(speeds.enrich), ONE_AT_A_TIME),
      meter("enrich"),
      asyncMap(pace(speeds.save), ONE_AT_A_TIME),
      meter("save"),
    );
  const reports = server
    .source("meter")
    .pipe(map((onServer) => [{ ...onServer, name: "produce" }, ...meters()]));
  return { done: run(chain, { signal }), reports };
}
