import { HeadgateError } from "../../core/helpers/errors.js";
import {
  checkBoolean,
  checkDuration,
  checkFunction,
  checkInteger,
  checkLimit,
  checkOptionalFunction,
  checkOptions,
  describe,
} from "../../core/helpers/options.js";

const MiB = 1024 * 1024;
/** Room comes back a segment at a time, so `maxBytes` is divided into at least this many. */
const MIN_SEGMENTS = 8;

/** Turns values into the bytes of a record, and back. */
export interface FileQueueCodec<T> {
  encode(value: T): Uint8Array;
  decode(bytes: Uint8Array): T;
}

/** Options for {@link openFileQueue}. */
export interface FileQueueOptions<T> {
  /**
   * Converts between values and bytes. The default refuses what JSON cannot hold, such as
   * `undefined`, `NaN`, a bigint, a cycle, or a `Date` or other class instance. It omits an undefined
   * property.
   * @defaultValue JSON
   */
  codec?: FileQueueCodec<T>;
  /**
   * With `false`, writes and acknowledgements survive a crash of the process but not of the machine,
   * which can lose or damage records.
   * @defaultValue true
   */
  fsync?: boolean;
  /**
   * A new segment file begins once the last has this many bytes. It is lowered to an eighth of
   * `maxBytes` if it is larger. A segment is deleted once all its records are acknowledged, except
   * that the newest is kept for further writes unless space is short.
   * @defaultValue 16 MiB
   */
  segmentSize?: number;
  /**
   * The most bytes of records to keep on disk, as `stats().bytes` counts them. Writes that would
   * exceed it wait, in order, for consumers or a `purge`. An encoded value must be at least 68 bytes
   * smaller. The acknowledgement files are extra, and usually take about 64 KiB at most.
   * @defaultValue Infinity
   */
  maxBytes?: number;
  /**
   * The most bytes that an encoded value may have, up to 1 GiB.
   * @defaultValue 16 MiB
   */
  maxRecordSize?: number;
  /**
   * The milliseconds before a failed message comes again, at least 1.
   * @defaultValue 1000
   */
  redeliveryDelay?: number;
  /**
   * Takes a record that `decode` threw on, which is deleted once this has finished.
   * @defaultValue the subscription fails with `UNDECODABLE_RECORD`, and the record counts as failed
   */
  onUndecodable?: (record: { sequence: number; bytes: Uint8Array; error: unknown }) => unknown;
}

export type QueueSettings<T> = Required<Omit<FileQueueOptions<T>, "onUndecodable">> &
  FileQueueOptions<T>;

export function settingsOf<T>(options: FileQueueOptions<T>): QueueSettings<T> {
  const {
    codec = jsonCodec<T>(),
    fsync = true,
    segmentSize = 16 * MiB,
    maxBytes = Infinity,
    maxRecordSize = 16 * MiB,
    redeliveryDelay = 1000,
    onUndecodable,
  } = checkOptions(options);
  checkFunction("codec.encode", codec?.encode);
  checkFunction("codec.decode", codec.decode);
  checkInteger("segmentSize", segmentSize, 1, 1024 * MiB);
  checkLimit("maxBytes", maxBytes);
  return {
    codec,
    fsync: checkBoolean("fsync", fsync),
    segmentSize: Math.min(segmentSize, Math.ceil(maxBytes / MIN_SEGMENTS)),
    maxBytes,
    maxRecordSize: checkInteger("maxRecordSize", maxRecordSize, 1, 1024 * MiB),
    redeliveryDelay: checkDuration("redeliveryDelay", redeliveryDelay, 1),
    onUndecodable: checkOptionalFunction("onUndecodable", onUndecodable),
  };
}

function jsonCodec<T>(): FileQueueCodec<T> {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  return {
    encode(value) {
      // This throws on cycles, so the walk after it ends.
      const text = JSON.stringify(value);
      checkJson(value);
      return Buffer.from(text);
    },
    decode: (bytes) => JSON.parse(decoder.decode(bytes)) as T,
  };
}

/** Refuses what `JSON.stringify` would quietly change. An undefined property is merely absent. */
function checkJson(value: unknown): void {
  if (value === null || typeof value === "string" || typeof value === "boolean") return;
  if (Number.isFinite(value)) return;
  if (typeof value !== "object") throw notJson(describe(value));
  if (Array.isArray(value)) {
    for (const item of value) checkJson(item);
    return;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) {
    throw notJson(`an instance of ${value.constructor?.name}`);
  }
  for (const item of Object.values(value)) if (item !== undefined) checkJson(item);
}

function notJson(what: string): HeadgateError {
  return new HeadgateError("INVALID_INPUT", `JSON cannot hold ${what}. Convert it or use a codec.`);
}
