const NO_BYTES = new Uint8Array();

/**
 * Decodes UTF-8 that is cut anywhere, with U+FFFD for bad bytes. It holds a cut character itself,
 * because a `TextDecoder` that has streamed loses Node's fast path.
 */
export class Utf8Decoder {
  readonly #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  #held: Uint8Array = NO_BYTES;

  decode(chunk: Uint8Array): string {
    let bytes = chunk;
    if (this.#held.length > 0) {
      bytes = new Uint8Array(this.#held.length + chunk.length);
      bytes.set(this.#held);
      bytes.set(chunk, this.#held.length);
    }
    const end = safeEnd(bytes);
    this.#held = end < bytes.length ? Uint8Array.from(bytes.subarray(end)) : NO_BYTES;
    return this.#decoder.decode(bytes.subarray(0, end));
  }

  /** Ends a run of bytes, and returns the text of what was held. */
  flush(): string {
    const held = this.#held;
    this.#held = NO_BYTES;
    return held.length > 0 ? this.#decoder.decode(held) : "";
  }
}

/** Where the last character starts if it may be unfinished, and otherwise the length. */
function safeEnd(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= Math.max(bytes.length - 3, 0) && bytes[at] >= 0x80; at--)
    if (bytes[at] >= 0xc0) return at;
  return bytes.length;
}
