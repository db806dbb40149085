import { HeadgateError } from "../../core/helpers/errors.js";

const MAX_REPLIES = 10_000;

/** An exposed error can repeat an argument, so a few replies can be large too. */
const MAX_BYTES = 16_777_216;

/** Replies need no credit, so a peer that asks and never reads could pile them up. */
export class UnreadReplies {
  #count = 0;
  #bytes = 0;

  add(bytes: number): void {
    this.#count++;
    this.#bytes += bytes;
  }

  /** The peer has caught up. */
  clear(): void {
    this.#count = this.#bytes = 0;
  }

  /** Why to drop the peer, if it has left too much. */
  get excess(): HeadgateError | undefined {
    if (this.#count <= MAX_REPLIES && this.#bytes <= MAX_BYTES) return undefined;
    const amount = this.#count > MAX_REPLIES ? MAX_REPLIES : `${MAX_BYTES} bytes of`;
    return new HeadgateError("LIMIT_EXCEEDED", `The peer has left over ${amount} replies unread`);
  }
}
