import { concatBytes } from "../../core/helpers/bytes.js";

/** A write is sent once it holds this many bytes or characters. */
export const WRITE_SIZE = 65_536;

/** The text and bytes that will go out together. */
export class NextWrite {
  readonly #encoder = new TextEncoder();
  #parts: Uint8Array[] = [];
  /** What follows the parts. Encoding it in one go is far cheaper than event by event. */
  #text = "";
  #size = 0;

  get isEmpty(): boolean {
    return this.#size === 0;
  }

  get isFull(): boolean {
    return this.#size >= WRITE_SIZE;
  }

  add(part: string | Uint8Array): void {
    this.#size += part.length;
    if (typeof part === "string") {
      this.#text += part;
    } else if (part.length > 0) {
      this.#encodeText();
      this.#parts.push(part);
    }
  }

  /** Removes all that it holds. */
  take(): Uint8Array {
    this.#encodeText();
    const parts = this.#parts;
    this.#parts = [];
    this.#size = 0;
    return parts.length === 1 ? parts[0] : concatBytes(parts);
  }

  #encodeText(): void {
    if (this.#text) this.#parts.push(this.#encoder.encode(this.#text));
    this.#text = "";
  }
}
