import { closedError } from "../core/helpers/errors.js";
import { noop } from "../core/helpers/promises.js";
import { has } from "../core/helpers/shapes.js";
import type { Destination, WriteListener } from "./destination.js";
import type { NodeWritableLike } from "./types.js";

/** What Node's own streams have, and those of other packages may lack. */
interface NodeWritable<T> extends NodeWritableLike<T> {
  write(chunk: T, callback?: (error?: unknown) => void): boolean;
  destroy?(reason?: unknown): unknown;
  readonly destroyed?: boolean;
  readonly closed?: boolean;
  readonly errored?: unknown;
  readonly writable?: boolean;
  readonly writableEnded?: boolean;
  /** Without `emitClose`, nothing waits for `close`. */
  readonly _writableState?: { emitClose?: boolean };
}

export function isNodeWritable<T>(value: unknown): value is NodeWritableLike<T> {
  return has(value, "write") && has(value, "end") && has(value, "on");
}

function hasEnded<T>(stream: NodeWritable<T>): boolean {
  return stream.writableEnded ?? stream.writable === false;
}

/** Why a stream takes no more writes, or `undefined` if it does. */
export function whyClosed<T>(stream: NodeWritable<T>): unknown {
  return stream.errored ?? (stream.destroyed || hasEnded(stream) ? closedError() : undefined);
}

/** As in Node's `pipe`, these are never ended: the rest of the program still writes to them. */
function isStandardOutput(stream: unknown): boolean {
  const { process } = globalThis as { process?: { stdout?: unknown; stderr?: unknown } };
  return stream === process?.stdout || stream === process?.stderr;
}

/** Listens to a Node `Writable`, or to an HTTP request or response that is being sent. */
export function nodeDestination<T>(
  stream: NodeWritable<T>,
  { written, failed }: WriteListener,
): Destination<T> {
  // Middleware such as Express's `compression` replaces `write` with one that takes no callback.
  const confirmsWrites = stream.write.length > 2;
  const afterWrite = (error?: unknown): void => (error ? failed(error) : written());
  // A classic stream emits no `finish`. Its `end` or its `close` answers a call of `end`.
  const isClassic = stream.writableEnded === undefined && !stream._writableState;
  let isEnding = false;
  let wasDestroyed = false;
  let onDrain = noop;
  let onClose = noop;
  let resolve = noop;
  let reject: (reason: unknown) => void = noop;
  const closed = new Promise<void>((...settle) => ([resolve, reject] = settle));
  const leave = (): void => reject(whyClosed(stream) ?? closedError());

  const listeners = Object.entries({
    drain: () => onDrain(),
    error: reject,
    finish: () => (isEnding ? resolve() : leave()),
    end: () => isClassic && isEnding && resolve(),
    close() {
      if (isClassic && isEnding && hasEnded(stream)) resolve();
      leave();
      onClose();
    },
  });
  for (const [name, listener] of listeners) stream.on(name, listener);
  if (whyClosed(stream)) leave();

  /** A file, for one, is still open when it has finished or been destroyed. */
  const letGo = async (): Promise<void> => {
    if (!stream.destroyed || stream.closed !== false || !stream._writableState?.emitClose) return;
    await new Promise<void>((done) => (onClose = done));
    if (stream.errored) throw stream.errored;
  };

  return {
    closed,
    write(event) {
      // A write after the end would destroy a transform that still has output to give.
      const refusal = whyClosed(stream);
      if (refusal) {
        failed(refusal);
        return undefined;
      }
      const hasRoom = confirmsWrites ? stream.write(event, afterWrite) : stream.write(event);
      if (!confirmsWrites) written();
      return hasRoom === false ? new Promise<void>((done) => (onDrain = done)) : undefined;
    },
    async close() {
      if (isStandardOutput(stream)) return;
      const refusal = whyClosed(stream);
      if (refusal) throw refusal;
      isEnding = true;
      stream.end();
      await closed;
      await letGo();
    },
    async abort(reason) {
      const hasEndedItself = hasEnded(stream) && !isEnding;
      if (hasEndedItself || isStandardOutput(stream)) return;
      wasDestroyed = true;
      stream.destroy?.(reason);
      await letGo();
    },
    release() {
      for (const [name, listener] of listeners) stream.removeListener(name, listener);
      // The error of a stream that has failed may be yet to come, and must not crash the process.
      if (wasDestroyed || stream.destroyed || stream.errored) stream.on("error", noop);
    },
  };
}
