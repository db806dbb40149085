import { concatBytes } from "../../../core/helpers/bytes.js";
import { crc32 } from "../../../zlib/crc32.js";
import { type Container, pack } from "../../containers/index.js";
import { packingFields } from "../../format/block-header.js";
import { SIGNATURE } from "../../format/constants.js";
import { HeaderChain } from "../../format/header-chain.js";
import type { Pointer } from "../format/common-fields.js";
import { writeTail } from "../format/ends.js";

/** A shorter payload seldom shrinks by enough to repay setting up the compressor. */
const MIN_PACKED_BYTES = 128;

export type Chunk = Uint8Array<ArrayBuffer>;

/** Makes the frames of one archive in order, and keeps them until they are taken. */
export class FrameOutput {
  readonly #chain = new HeaderChain();
  readonly #parts: Uint8Array[] = [SIGNATURE];
  #offset = SIGNATURE.length;

  /** @param container - What to pack the payload in, if that makes it smaller. */
  write(kind: number, payload: Uint8Array, container?: Container): Pointer {
    let fields: number[] = [];
    if (container && payload.length >= MIN_PACKED_BYTES) {
      const packed = pack(container, payload);
      const packing = packingFields({ container, length: payload.length });
      if (packed.length + packing.length < payload.length) [fields, payload] = [packing, packed];
    }
    const frame = concatBytes([this.#chain.header(kind, fields, payload), payload]);
    const pointer = { offset: this.#offset, length: frame.length, checksum: crc32(frame) };
    this.#parts.push(frame);
    this.#offset += frame.length;
    return pointer;
  }

  /** @param catalog - The frame written last. */
  end(catalog: Pointer): void {
    this.#parts.push(writeTail(this.#chain, catalog));
  }

  /** The frames written since the last call as one chunk, if there are any. */
  take(): Chunk[] {
    return this.#parts.length > 0 ? [concatBytes(this.#parts.splice(0))] : [];
  }
}
