import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { type Bytes, concatBytes, toBytes } from "../core/helpers/bytes.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { CHECK_EVERY } from "../core/helpers/limits.js";
import { Pacer } from "../core/protocol/pacer.js";
import type { Coder, Pieces } from "./backend.js";
import { chooseBackend } from "./choose-backend.js";
import { outputCounter } from "./limit.js";
import { checkSettings, ZLIB_OPTIONS, type ZlibOptions } from "./options.js";

const DEFAULT_MAX_MESSAGE_BYTES = 256 * 1024 * 1024;
const END = Symbol();

/**
 * Messages that are coded on this thread resolve in microtasks, so a loop of them would keep timers
 * waiting. Contexts share it, because a loop may make a new one for each message.
 */
const pacer = /* @__PURE__ */ new Pacer();

/** The totals of a {@link ZlibContext}. */
export interface ZlibMetrics {
  bytesIn: number;
  bytesOut: number;
  /** `bytesOut / bytesIn`, and 0 before any input. */
  ratio: number;
}

/**
 * One end of a long-lived stream of messages that share a history. Calls run in order. Contexts
 * yield to the event loop after 8 ms of work on the calling thread, so timers still run in a loop
 * that awaits only `process`.
 */
export interface ZlibContext {
  /**
   * Compresses or decompresses one message, whole. Leave `message` unchanged until this resolves.
   * After a failure the history is lost, and every later call fails in the same way.
   *
   * @example
   * ```ts
   * import { createDeflater, createInflater } from "headgate/zlib";
   *
   * const packet = await createDeflater().process(new TextEncoder().encode("hello"));
   * console.log(new TextDecoder().decode(await createInflater().process(packet))); // => hello
   * ```
   */
  process(message: Bytes): Promise<Uint8Array<ArrayBuffer>>;
  /**
   * Closes the context properly. A deflater returns the stream's last bytes, with its checksum. An
   * inflater fails unless it has been given those.
   *
   * @example
   * ```ts
   * import { createDeflater, createInflater } from "headgate/zlib";
   *
   * const inflater = createInflater();
   * await inflater.process(await createDeflater().process(new Uint8Array(9)));
   * await inflater.end().catch((error) => console.log(error.code)); // => TRUNCATED
   * ```
   */
  end(): Promise<Uint8Array<ArrayBuffer>>;
  /**
   * The totals of the calls that have finished.
   *
   * @example
   * ```ts
   * import { createDeflater } from "headgate/zlib";
   *
   * const deflater = createDeflater();
   * await deflater.process(new Uint8Array(1000));
   * console.log(deflater.metrics().bytesIn, deflater.metrics().ratio < 0.1); // => 1000 true
   * ```
   */
  metrics(): ZlibMetrics;
  /**
   * Frees the memory, after the calls already made. Later calls fail with `CLOSED`.
   *
   * @example
   * ```ts
   * import { createDeflater } from "headgate/zlib";
   *
   * const deflater = createDeflater();
   * await deflater.close();
   * await deflater.process(new Uint8Array(1)).catch((error) => console.log(error.code)); // => CLOSED
   * ```
   */
  close(): Promise<void>;
}

/**
 * Creates a context that compresses message after message against a shared history. Each result
 * ends in a sync flush, so the other side gets the whole message from it at once. On Node, messages
 * of up to 2 KiB are compressed on the calling thread.
 *
 * @example
 * ```ts
 * import { createDeflater } from "headgate/zlib";
 *
 * const deflater = createDeflater();
 * const message = new TextEncoder().encode('{"sensor":"boiler-7","unit":"celsius"}');
 * const first = await deflater.process(message);
 * const second = await deflater.process(message);
 * console.log(second.length < first.length / 2, deflater.metrics().bytesIn); // => true 76
 * await deflater.close();
 * ```
 */
export function createDeflater(options: ZlibOptions = {}): ZlibContext {
  warnOfUnknownOptions("createDeflater", options, ZLIB_OPTIONS);
  const settings = { ...checkSettings(options), flush: true };
  return createContext(chooseBackend(settings).deflater(settings), Infinity);
}

/**
 * Creates the context that reads the messages of {@link createDeflater}. Single messages carry no
 * checksum: only the stream's end does.
 *
 * @example
 * ```ts
 * import { createDeflater, createInflater } from "headgate/zlib";
 *
 * const [deflater, inflater] = [createDeflater(), createInflater()];
 * const packet = await deflater.process(new TextEncoder().encode("ping"));
 * console.log(new TextDecoder().decode(await inflater.process(packet))); // => ping
 * await Promise.all([deflater.close(), inflater.close()]);
 * ```
 */
export function createInflater(options: ZlibOptions = {}): ZlibContext {
  warnOfUnknownOptions("createInflater", options, ZLIB_OPTIONS);
  const settings = { ...checkSettings(options), flush: true };
  const limit = settings.maxOutputBytes ?? DEFAULT_MAX_MESSAGE_BYTES;
  return createContext(chooseBackend(settings).inflater(settings), limit);
}

function createContext(first: Coder, limit: number): ZlibContext {
  let coder: Coder | undefined = first;
  let failure: unknown;
  let last: Promise<unknown> | undefined;
  let bytesIn = 0;
  let bytesOut = 0;

  /** Runs `task` once every earlier one has settled. */
  function inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = last ? last.then(task, task) : task();
    const settled = (): void => void (last === result && (last = undefined));
    (last = result).then(settled, settled);
    return result;
  }

  function free(): void {
    coder?.close();
    coder = undefined;
  }

  /** Codes a message, or with `END` the end of the stream. */
  async function code(message: Bytes | typeof END): Promise<Uint8Array<ArrayBuffer>> {
    if (!coder) throw failure ?? new HeadgateError("CLOSED", "The zlib context has been closed");
    const bytes =
      message === END ? undefined : message instanceof Uint8Array ? message : toBytes(message);
    let pieces: Uint8Array[];
    try {
      if (!bytes) pieces = await gather(coder.end(), limit);
      else pieces = await (coder.pushWhole?.(bytes) ?? gather(coder.push(bytes), limit));
    } catch (error) {
      free();
      throw (failure = error);
    }
    if (!bytes) free();
    const output =
      pieces.length === 1 ? (pieces[0] as Uint8Array<ArrayBuffer>) : concatBytes(pieces);
    // A message may be any amount of work, so each one looks at the clock.
    const turn = pacer.pace(CHECK_EVERY);
    if (turn) await turn;
    bytesIn += bytes?.length ?? 0;
    bytesOut += output.length;
    return output;
  }

  return {
    process: (message) => inTurn(() => code(message)),
    end: () => inTurn(() => code(END)),
    metrics: () => ({ bytesIn, bytesOut, ratio: bytesIn > 0 ? bytesOut / bytesIn : 0 }),
    close: () => inTurn(async () => free()),
  };
}

async function gather(pieces: Pieces, limit: number): Promise<Uint8Array[]> {
  const counted = outputCounter(limit);
  const all: Uint8Array[] = [];
  for await (const piece of pieces) all.push(counted(piece));
  return all;
}
