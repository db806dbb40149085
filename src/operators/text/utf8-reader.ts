import { concatBytes } from "../../core/helpers/bytes.js";

const NO_BYTES = new Uint8Array();

/**
 * Decodes UTF-8 that is cut anywhere. It holds a cut character itself, because a `TextDecoder` that
 * has streamed loses Node's fast path.
 */
export class Utf8Reader {
  readonly #decoder: TextDecoder;
  #held: Uint8Array = NO_BYTES;
  #hasFailed = false;

  /** @param fatal - Whether the text stops at bad bytes. Otherwise they become U+FFFD. */
  constructor({ fatal }: { fatal: boolean }) {
    this.#decoder = new TextDecoder("utf-8", { fatal, ignoreBOM: true });
  }

  /** Whether bad bytes have stopped the text. */
  get hasFailed(): boolean {
    return this.#hasFailed;
  }

  /** Text is returned as it is, after what was held of earlier bytes. */
  read(chunk: string | Uint8Array): string {
    if (typeof chunk === "string") {
      const held = this.flush();
      return this.#hasFailed ? held : held + chunk;
    }
    const bytes = this.#held.length > 0 ? concatBytes([this.#held, chunk]) : chunk;
    const end = safeEnd(bytes);
    this.#held = end < bytes.length ? bytes.slice(end) : NO_BYTES;
    return this.#decode(bytes.subarray(0, end));
  }

  /** Ends a run of bytes, and returns the text of what was held. */
  flush(): string {
    const held = this.#held;
    this.#held = NO_BYTES;
    return held.length > 0 ? this.#decode(held) : "";
  }

  #decode(bytes: Uint8Array): string {
    try {
      return this.#decoder.decode(bytes);
    } catch {
      this.#hasFailed = true;
      return textBeforeFault(bytes);
    }
  }
}

/** Where the last character starts if it may be unfinished, and otherwise the length. */
function safeEnd(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= Math.max(bytes.length - 3, 0) && bytes[at] >= 0x80; at--)
    if (bytes[at] >= 0xc0) return at;
  return bytes.length;
}

/** `TextDecoder` does not say where it failed, but only valid bytes survive a round trip. */
function textBeforeFault(bytes: Uint8Array): string {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const repaired = new TextEncoder().encode(decoder.decode(bytes));
  let end = 0;
  while (end < bytes.length && bytes[end] === repaired[end]) end++;
  // Streaming leaves out a last character that is unfinished.
  return decoder.decode(bytes.subarray(0, end), { stream: true });
}
