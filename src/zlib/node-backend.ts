import * as zlib from "node:zlib";
import { HeadgateError } from "../core/helpers/errors.js";
import type { Backend, Coder, Pieces } from "./backend.js";
import { corrupt, truncated } from "./errors.js";
import { deflateInline } from "./node-inline.js";
import { ZlibStream } from "./node-stream.js";
import { type DeflateSettings, STRATEGIES } from "./options.js";
import { nextMember } from "./trailing.js";

export const nodeBackend: Backend | undefined = {
  deflater(settings) {
    const { level, memLevel, strategy = "default", format } = settings;
    const create = { zlib: zlib.createDeflate, gzip: zlib.createGzip, raw: zlib.createDeflateRaw }[
      format
    ];
    const deflater = create({
      ...sharedOptions(settings),
      level,
      memLevel,
      strategy: STRATEGIES.indexOf(strategy),
      flush: settings.flush ? zlib.constants.Z_SYNC_FLUSH : zlib.constants.Z_NO_FLUSH,
    });
    const stream = new ZlibStream(deflater);
    return {
      push: (bytes) => stream.write(bytes),
      pushWhole: (bytes) => deflateInline(deflater, bytes) ?? stream.writeWhole(bytes),
      flush: () => stream.flush(zlib.constants.Z_SYNC_FLUSH),
      end: () => stream.end(),
      close: () => stream.close(),
    };
  },
  inflater: (settings) => new NodeInflater(settings),
};

/**
 * Without `windowBits`, Node would inflate with the window that a zlib header declares. zlib notices
 * a match beyond that only if it also crosses a chunk's edge, so the verdict would follow the cuts.
 */
function sharedOptions({ windowBits = 15, dictionary, flush }: DeflateSettings): zlib.ZlibOptions {
  // Each piece is a trip to the thread pool, but messages are small and their contexts many.
  return { windowBits, dictionary, chunkSize: flush ? 16 * 1024 : 256 * 1024 };
}

/** `node:zlib` checks a member itself, but silently ignores what follows it. */
class NodeInflater implements Coder {
  readonly #settings: DeflateSettings;
  #stream: ZlibStream | undefined;
  #written = 0;

  constructor(settings: DeflateSettings) {
    this.#settings = settings;
    this.#stream = this.#open();
  }

  async *push(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
    for (let rest = bytes; rest.length > 0;) {
      if (!this.#stream) rest = nextMember(rest, this.#settings.format);
      if (rest.length === 0) return;
      const stream = (this.#stream ??= this.#open());
      this.#written += rest.length;
      yield* stream.write(rest);
      rest = rest.subarray(rest.length - (this.#written - stream.consumed));
      if (stream !== this.#stream) return;
      if (rest.length > 0) this.close();
    }
  }

  flush(): Pieces {
    return [];
  }

  end(): Pieces {
    if (this.#written === 0) throw truncated(this.#settings.format);
    return this.#stream?.end() ?? [];
  }

  close(): void {
    this.#stream?.close();
    this.#stream = undefined;
  }

  #open(): ZlibStream {
    const { format } = this.#settings;
    const create = {
      zlib: zlib.createInflate,
      gzip: zlib.createGunzip,
      raw: zlib.createInflateRaw,
    }[format];
    this.#written = 0;
    return new ZlibStream(create(sharedOptions(this.#settings)), (cause) => {
      if (cause.code === "Z_BUF_ERROR") return truncated(format);
      if (cause.code !== "Z_NEED_DICT") return corrupt(format, cause.message, { cause });
      const message = "The zlib data needs a dictionary, and none or another was given";
      return new HeadgateError("WRONG_DICTIONARY", message, { cause });
    });
  }
}
