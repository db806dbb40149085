import { crc32 } from "../../zlib/crc32.js";
import { concatBytes } from "../bytes.js";
import { blockFields, type BlockHeader } from "./block-header.js";
import { BLOCK_FRAME, END_FRAME, SIGNATURE } from "./constants.js";
import { uint32, varint } from "./fields.js";

/** Makes the frames of one file, in order. The first carries the signature before it. */
export class FrameWriter {
  private started = false;
  /** Each header's checksum continues the last, which pins every frame to its place. */
  private checksum = crc32(SIGNATURE);

  block(header: BlockHeader, payload: Uint8Array): Uint8Array<ArrayBuffer> {
    return this.frame(BLOCK_FRAME, blockFields(header), payload);
  }

  end(): Uint8Array<ArrayBuffer> {
    return this.frame(END_FRAME, [], new Uint8Array(0));
  }

  private frame(kind: number, fields: number[], payload: Uint8Array): Uint8Array<ArrayBuffer> {
    const payloadChecksum = payload.length > 0 ? uint32(crc32(payload)) : [];
    const header = new Uint8Array([
      0,
      kind,
      ...varint(payload.length),
      ...payloadChecksum,
      ...fields,
    ]);
    header[0] = header.length + 4;
    this.checksum = crc32(header, this.checksum);
    const signature = this.started ? [] : SIGNATURE;
    this.started = true;
    return concatBytes([signature, header, uint32(this.checksum), payload]);
  }
}
