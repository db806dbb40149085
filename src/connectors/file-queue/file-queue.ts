/// <reference lib="esnext.disposable" preserve="true" />
import { resolve } from "node:path";
import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import {
  checkBoolean,
  checkOptions,
  invalidOption,
  invalidResult,
} from "../../core/helpers/options.js";
import { type Source, sourceOf } from "../../core/source.js";
import { Admission } from "./admission.js";
import { Deliveries, type FileQueueMessage } from "./deliveries.js";
import { closedError } from "./errors.js";
import { createDirectory } from "./files.js";
import { lock } from "./lock.js";
import { messageOutlet } from "./message-outlet.js";
import { type FileQueueOptions, type QueueSettings, settingsOf } from "./options.js";
import { Store } from "./store.js";

/** What {@link FileQueue.stats} returns. */
export interface FileQueueStats {
  /** Written and not acknowledged. */
  pending: number;
  /** Those of `pending` that were delivered and are not settled. */
  inFlight: number;
  segments: number;
  /** The size of the records in those segments, headers included. */
  bytes: number;
}

/** A durable queue in a directory. See {@link openFileQueue}. */
export interface FileQueue<T> extends AsyncDisposable {
  /**
   * Resolves once the value is on disk. Concurrent writes keep their order and share an fsync.
   * At `maxBytes` it waits until consumers have made room. If the disk fails it, it rejects with the
   * system's error and is removed, and later writes try again.
   *
   * @example
   * ```ts
   * import { mkdtemp, rm } from "node:fs/promises";
   * import { openFileQueue } from "headgate/file-queue";
   *
   * const directory = await mkdtemp("queue-");
   * const queue = await openFileQueue<string>(directory);
   * await Promise.all([queue.write("a"), queue.write("b")]);
   * console.log(queue.stats().pending); // => 2
   * await queue.close();
   * await rm(directory, { recursive: true });
   * ```
   */
  write(value: T): Promise<void>;
  /**
   * The unacknowledged messages, read on demand, 64 KiB at a time. With several consumers, each
   * message goes to one. It can be settled even after the subscription has ended, and is redelivered
   * if its `ack` rejects.
   *
   * @example
   * ```ts
   * import { mkdtemp, rm } from "node:fs/promises";
   * import { openFileQueue } from "headgate/file-queue";
   *
   * const directory = await mkdtemp("queue-");
   * const queue = await openFileQueue<string>(directory);
   * await queue.write("job");
   * for await (const message of queue.messages({ follow: false })) {
   *   console.log(message.data); // => job
   *   await message.ack();
   * }
   * await queue.close();
   * await rm(directory, { recursive: true });
   * ```
   */
  messages(options?: {
    /**
     * Whether to wait for new writes until the queue closes. With `false`, the source completes once
     * every record is acknowledged or delivered, and one that fails later goes to the next consumer.
     * @defaultValue true
     */
    follow?: boolean;
  }): Source<FileQueueMessage<T>>;
  /**
   * Deletes everything that was written before this call.
   *
   * @example
   * ```ts
   * import { mkdtemp, rm } from "node:fs/promises";
   * import { openFileQueue } from "headgate/file-queue";
   *
   * const directory = await mkdtemp("queue-");
   * const queue = await openFileQueue<string>(directory);
   * await queue.write("stale");
   * await queue.purge();
   * console.log(queue.stats().pending); // => 0
   * await queue.close();
   * await rm(directory, { recursive: true });
   * ```
   */
  purge(): Promise<void>;
  /**
   * How much the queue holds.
   *
   * @example
   * ```ts
   * import { mkdtemp, rm } from "node:fs/promises";
   * import { openFileQueue } from "headgate/file-queue";
   *
   * const directory = await mkdtemp("queue-");
   * const queue = await openFileQueue<string>(directory);
   * await queue.write("job");
   * console.log(queue.stats().pending, queue.stats().inFlight); // => 1 0
   * await queue.close();
   * await rm(directory, { recursive: true });
   * ```
   */
  stats(): FileQueueStats;
  /**
   * Finishes the writes and acknowledgements under way, and gives up the lock. Writes that are
   * waiting for room reject with `CLOSED`, as does a later `ack`.
   *
   * @example
   * ```ts
   * import { mkdtemp, rm } from "node:fs/promises";
   * import { openFileQueue } from "headgate/file-queue";
   *
   * const directory = await mkdtemp("queue-");
   * const queue = await openFileQueue<string>(directory);
   * await queue.close();
   * await queue.write("late").catch((error) => console.log(error.code)); // => CLOSED
   * await rm(directory, { recursive: true });
   * ```
   */
  close(): Promise<void>;
}

export function checkDirectory(name: string, directory: string): string {
  if (typeof directory === "string" && directory !== "") return resolve(directory);
  throw invalidOption(name, "a path", directory);
}

/**
 * Opens or creates the queue in `directory`, which only one holder may have open.
 *
 * @example
 * ```ts
 * import { mkdtemp, rm } from "node:fs/promises";
 * import { openFileQueue } from "headgate/file-queue";
 *
 * const directory = await mkdtemp("queue-");
 * const queue = await openFileQueue<string>(directory);
 * await queue.write("job");
 * for await (const message of queue.messages({ follow: false })) {
 *   console.log(message.data, queue.stats().inFlight); // => job 1
 *   await message.ack();
 * }
 * await queue.purge();
 * await queue.close();
 * await rm(directory, { recursive: true });
 * ```
 */
export function openFileQueue<T = unknown>(
  directory: string,
  options: FileQueueOptions<T> = {},
): Promise<FileQueue<T>> {
  warnOfUnknownOptions("openFileQueue", options, {
    codec: true,
    fsync: true,
    segmentSize: true,
    maxBytes: true,
    maxRecordSize: true,
    redeliveryDelay: true,
    onUndecodable: true,
  });
  return open(checkDirectory("directory", directory), settingsOf(options));
}

async function open<T>(directory: string, settings: QueueSettings<T>): Promise<FileQueue<T>> {
  await createDirectory(directory);
  const unlock = await lock(directory);
  let store: Store;
  try {
    store = await Store.open(directory, settings.fsync, settings.segmentSize);
  } catch (error) {
    await unlock();
    throw error;
  }
  const deliveries = new Deliveries(store, settings);
  const admission = new Admission(store, settings.maxBytes);
  let closing: Promise<void> | undefined;
  const shut = () => deliveries.close().then(() => store.close());
  const close = () => {
    // Consumers hear of it only once `closing` is set, in case they call `close` themselves.
    deliveries.closed = true;
    admission.close();
    return (closing ??= Promise.resolve().then(shut).finally(unlock));
  };

  return {
    write(value) {
      try {
        if (closing) throw closedError();
        return admission.write(encode(value, settings));
      } catch (error) {
        return Promise.reject(error);
      }
    },
    messages(options = {}) {
      warnOfUnknownOptions("queue.messages", options, { follow: true });
      const follow = checkBoolean("follow", checkOptions(options).follow ?? true);
      if (closing) throw closedError();
      return sourceOf(messageOutlet(deliveries, follow));
    },
    purge: () => (closing ? Promise.reject(closedError()) : deliveries.purge()),
    stats: () => ({
      pending: store.pending,
      inFlight: deliveries.out.size,
      segments: store.records.segments.length,
      bytes: store.records.bytes,
    }),
    close,
    [Symbol.asyncDispose]: close,
  };
}

function encode<T>(value: T, { codec, maxRecordSize }: QueueSettings<T>): Uint8Array {
  const bytes = codec.encode(value);
  if (!(bytes instanceof Uint8Array)) {
    throw invalidResult("codec.encode", "a Uint8Array", bytes);
  }
  if (bytes.length > maxRecordSize) {
    const message = `The record has ${bytes.length} bytes, and maxRecordSize is ${maxRecordSize}`;
    throw new HeadgateError("LIMIT_EXCEEDED", message);
  }
  // The caller may reuse its buffer before the commit.
  return Buffer.from(bytes);
}
