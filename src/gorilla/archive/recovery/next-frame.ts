// Finding where to go on after damage. docs/gorilla-format.md gives the rules.
import { startsWith } from "../../../core/helpers/bytes.js";
import { crc32 } from "../../../zlib/crc32.js";
import { END_FRAME, SIGNATURE } from "../../format/constants.js";
import { type Frame, type FrameHeader, parseFrame } from "../../format/frame-reader.js";
import { chainBefore, continuesChain, FIRST_CHAIN } from "../../format/header-chain.js";
import { MAGIC as GORILLA_STREAM_MAGIC } from "../../gorilla-stream/header.js";
import type { InputPlace } from "../../input/input-reader.js";
import { MAX_HEADER_BYTES, mayBeHeader, mended, wellFormedHeader } from "./headers.js";
import type { Slices } from "./slices.js";

/** Where reading goes on, and what is known of the bytes before. */
export interface Resumption {
  readonly offset: number;
  /** What the header there continues. Without it, a file starts there. */
  readonly chain: number | undefined;
  /** What the damage took: the end of a file, one frame with this header, or anything at all. */
  readonly lost: "end" | FrameHeader | "unknown";
  /** That frame as it was, if its header is all of it. */
  readonly mended?: Frame;
}

/** Finds intact frames. The work on bytes that turn out to be none is bounded by the file's size. */
export class FrameFinder {
  readonly #slices: Slices;
  #allowance: number;

  constructor(slices: Slices) {
    this.#slices = slices;
    this.#allowance = 2 ** 26 + 16 * slices.size;
  }

  /** Counts bytes that were read in vain, and says whether more may be. */
  waste(bytes: number): boolean {
    return (this.#allowance -= bytes) >= 0;
  }

  /** The frame after a damaged one, if that one's header still leads to it. */
  async after({ offset, chain }: InputPlace): Promise<Resumption | undefined> {
    if (chain === undefined) return undefined;
    const bytes = mended(await this.#headerAt(offset), chain);
    const lost = bytes && wellFormedHeader(bytes);
    if (!lost) return undefined;
    const end = offset + lost.headerBytes + lost.payloadBytes;
    const next = await this.#headerAt(end);
    const isLast = lost.kind === END_FRAME;
    // Otherwise the writer may have died within the frame, and another has started there.
    if (!(isLast ? endsFile(next) : mended(next, lost.checksum))) return undefined;
    const whole = lost.payloadBytes === 0 ? bytes.subarray(0, lost.headerBytes) : undefined;
    const frame = whole && parseFrame(whole, offset);
    return { offset: end, chain: isLast ? undefined : lost.checksum, lost, mended: frame };
  }

  /** Searches one slice from `start` on. If it finds nothing, it says where to search next. */
  async search(start: number): Promise<Resumption | number> {
    const bytes = await this.#slices.from(start, 2 * MAX_HEADER_BYTES);
    const isLast = start + bytes.length === this.#slices.size;
    const count = isLast ? bytes.length : bytes.length - MAX_HEADER_BYTES;
    for (let at = 0; at < count; at++) {
      if (bytes[at + 1] !== GORILLA_STREAM_MAGIC[1] && !mayBeHeader(bytes, at)) continue;
      const offset = start + at;
      const head = bytes.subarray(at, at + MAX_HEADER_BYTES);
      if (startsWith(head, GORILLA_STREAM_MAGIC)) return { offset, chain: undefined, lost: "end" };
      if (!mayBeHeader(head, 0)) continue;
      // A file's first header proves the signature, even if that is damaged.
      if (continuesChain(head, FIRST_CHAIN)) return { offset, chain: FIRST_CHAIN, lost: "end" };
      const header = wellFormedHeader(head);
      if (header && (await this.#isFrame(offset, header))) {
        return { offset, chain: chainBefore(head), lost: "unknown" };
      }
    }
    return start + count;
  }

  /** With the chain broken before it, its payload and the next header must vouch for it. */
  async #isFrame(offset: number, header: FrameHeader): Promise<boolean> {
    const { headerBytes, payloadBytes, payloadChecksum, checksum } = header;
    const end = offset + headerBytes + payloadBytes;
    if (end > this.#slices.size) return false;
    const next = await this.#headerAt(end);
    if (payloadBytes === 0) return continuesChain(next, checksum);
    // A writer that died has left no next header.
    if (!(endsFile(next) || continuesChain(next, checksum)) || !this.waste(0)) return false;
    const payload = await this.#slices.at(offset + headerBytes, payloadBytes);
    if (crc32(payload) === payloadChecksum) return true;
    this.waste(payloadBytes);
    return false;
  }

  #headerAt(offset: number): Promise<Uint8Array> {
    return this.#slices.at(offset, MAX_HEADER_BYTES);
  }
}

/** Whether a file that ends here is followed by another, or by nothing. */
function endsFile(next: Uint8Array): boolean {
  return next.length === 0 || startsWith(next, SIGNATURE);
}
