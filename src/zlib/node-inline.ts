import { constants, type Zlib } from "node:zlib";

/** Up to this many bytes, deflating takes less time than a trip to the thread pool. */
const MAX_INLINE = 2048;
/** At worst zlib adds a seventh and its framing, so one call always writes everything. */
const scratch = new Uint8Array(2 * MAX_INLINE);

/** `node:zlib` has no public way to go on with a stream synchronously. Only this file reads these. */
interface Internals {
  _handle?: {
    writeSync?(flush: number, ...inputAndOutput: [...Range, ...Range]): void;
  } | null;
  /** After a write, it starts with the room left in the output. */
  _writeState?: unknown;
}

type Range = [bytes: Uint8Array, offset: number, length: number];

/**
 * Deflates and flushes a short message on this thread. The stream must be idle. Returns nothing for
 * a long message, or where the runtime lacks the internals.
 */
export function deflateInline(stream: Zlib, message: Uint8Array): Uint8Array[] | undefined {
  const { _handle: handle, _writeState: state } = stream as Internals;
  if (message.length > MAX_INLINE || !handle?.writeSync || !(state instanceof Uint32Array)) return;
  handle.writeSync(constants.Z_SYNC_FLUSH, message, 0, message.length, scratch, 0, scratch.length);
  return [scratch.slice(0, scratch.length - state[0])];
}
