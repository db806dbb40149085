import { crc32 } from "../../zlib/crc32.js";
import { SIGNATURE } from "./constants.js";
import { uint32, varint } from "./fields.js";

/** Makes the headers of one file. Each checksum continues the last, which pins a frame to its place. */
export class HeaderChain {
  constructor(public checksum: number = crc32(SIGNATURE)) {}

  header(kind: number, fields: readonly number[], payload: Uint8Array): number[] {
    const payloadChecksum = payload.length > 0 ? uint32(crc32(payload)) : [];
    const header = [0, kind, ...varint(payload.length), ...payloadChecksum, ...fields];
    header[0] = header.length + 4;
    this.checksum = crc32(new Uint8Array(header), this.checksum);
    return [...header, ...uint32(this.checksum)];
  }
}
