import { concatBytes } from "../../core/helpers/bytes.js";
import type { BlockWriter, WrittenBlock } from "../block.js";
import { encodeBlock } from "../codecs/encode-block.js";
import { pack } from "../containers/index.js";
import type { WriteSettings } from "../options.js";
import type { TimeUnit } from "../types.js";
import type { Words } from "../words.js";
import { blockFields, type Packing, packingFields } from "./block-header.js";
import {
  BLOCK_FRAME,
  END_FRAME,
  MARKER_FRAME,
  PACKED_BLOCK_FRAME,
  SIGNATURE,
} from "./constants.js";
import { HeaderChain } from "./header-chain.js";
import { MARKER_INTERVAL, markerFields } from "./marker.js";

const NO_PAYLOAD = /* @__PURE__ */ new Uint8Array(0);

/** Makes the frames of one file, in order. A block carries the signature or marker before it. */
export class FrameWriter implements BlockWriter {
  readonly #settings: WriteSettings;
  /** What goes before the next frame. */
  #prefix: Uint8Array = SIGNATURE;
  readonly #chain = new HeaderChain();
  #bytesSinceMarker = Infinity;

  constructor(settings: WriteSettings) {
    this.#settings = settings;
  }

  write(timestamps: Words, values: Words, unit: TimeUnit | undefined): WrittenBlock[] {
    if (this.#bytesSinceMarker >= MARKER_INTERVAL) this.#mark(unit);
    const { header, payload } = encodeBlock(timestamps, values, this.#settings);
    const packed = this.#packed(payload);
    const fields = blockFields(header);
    const prefixBytes = this.#prefix.length;
    const chunk = packed
      ? this.#frame(PACKED_BLOCK_FRAME, [...packingFields(packed), ...fields], packed.bytes)
      : this.#frame(BLOCK_FRAME, fields, payload);
    const { count, min, max, codecs } = header;
    const bytes = chunk.length - prefixBytes;
    this.#bytesSinceMarker += bytes;
    return [{ chunk, summary: { count, bytes, min, max, codecs, container: packed?.container } }];
  }

  end(unit: TimeUnit | undefined): Uint8Array<ArrayBuffer> {
    if (this.#bytesSinceMarker === Infinity) this.#mark(unit);
    return this.#frame(END_FRAME, [], NO_PAYLOAD);
  }

  /** Without a unit, a marker would have nothing to say. */
  #mark(unit: TimeUnit | undefined): void {
    if (!unit) return;
    this.#prefix = this.#frame(MARKER_FRAME, markerFields({ unit, names: undefined }), NO_PAYLOAD);
    this.#bytesSinceMarker = 0;
  }

  #packed(payload: Uint8Array): (Packing & { bytes: Uint8Array }) | undefined {
    const { container, packOnlyIfSmaller } = this.#settings;
    if (!container) return undefined;
    const packed = { container, length: payload.length, bytes: pack(container, payload) };
    const shrinks = packed.bytes.length + packingFields(packed).length < payload.length;
    return shrinks || !packOnlyIfSmaller ? packed : undefined;
  }

  #frame(kind: number, fields: number[], payload: Uint8Array): Uint8Array<ArrayBuffer> {
    const prefix = this.#prefix;
    this.#prefix = prefix.subarray(prefix.length);
    return concatBytes([prefix, this.#chain.header(kind, fields, payload), payload]);
  }
}
