import { concatBytes } from "../../../core/helpers/bytes.js";
import { type Container, pack } from "../../containers/index.js";
import { packingFields } from "../../format/block-header.js";
import { DATA_FRAME, MARKER_FRAME, NAMES_FRAME, SECTION_FRAME } from "../../format/constants.js";
import { SIGNATURE } from "../../format/constants.js";
import { HeaderChain } from "../../format/header-chain.js";
import { MARKER_INTERVAL, markerFields } from "../../format/marker.js";
import type { TimeUnit } from "../../types.js";
import { type Pointer, pointerTo } from "../format/common-fields.js";
import { writeTail } from "../format/ends.js";

/** A shorter payload seldom shrinks by enough to repay setting up the compressor. */
const MIN_PACKED_BYTES = 128;

export type Chunk = Uint8Array<ArrayBuffer>;

/** Makes the frames of one archive in order, and keeps them until they are taken. */
export class FrameOutput {
  /** It may be set until the frame after the first. */
  unit: TimeUnit | undefined;
  readonly #chain = new HeaderChain();
  readonly #parts: Uint8Array[] = [SIGNATURE];
  #offset = SIGNATURE.length;
  #lastKind: number | undefined;
  #lastMarker = 0;
  #namesChecksum: number | undefined;

  constructor(unit: TimeUnit | undefined) {
    this.unit = unit;
  }

  /** @param container - What to pack the payload in, if that makes it smaller. */
  write(kind: number, payload: Uint8Array, container?: Container): Pointer {
    let fields: number[] = [];
    if (container && payload.length >= MIN_PACKED_BYTES) {
      const packed = pack(container, payload);
      const packing = packingFields({ container, length: payload.length });
      if (packed.length + packing.length < payload.length) [fields, payload] = [packing, packed];
    }
    const startsSection = this.#lastKind === SECTION_FRAME && this.unit;
    const isFar = kind === DATA_FRAME && this.#offset - this.#lastMarker >= MARKER_INTERVAL;
    if (startsSection || isFar) this.#mark();
    const pointer = pointerTo({ offset: this.#offset, bytes: this.#append(kind, fields, payload) });
    if (kind === NAMES_FRAME) this.#namesChecksum = this.#chain.checksum;
    if (kind === SECTION_FRAME) this.#namesChecksum = undefined;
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

  #mark(): void {
    this.#lastMarker = this.#offset;
    const fields = markerFields({ unit: this.unit, names: this.#namesChecksum });
    this.#append(MARKER_FRAME, fields, new Uint8Array(0));
  }

  #append(kind: number, fields: number[], payload: Uint8Array): Uint8Array {
    const frame = concatBytes([this.#chain.header(kind, fields, payload), payload]);
    this.#parts.push(frame);
    this.#offset += frame.length;
    this.#lastKind = kind;
    return frame;
  }
}
