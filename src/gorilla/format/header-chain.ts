import { crc32, crc32Before } from "../../zlib/crc32.js";
import { MIN_HEADER_BYTES, SIGNATURE } from "./constants.js";
import { uint32, uint32At, varint } from "./fields.js";

/** What the first header of a file continues. */
export const FIRST_CHAIN = /* @__PURE__ */ crc32(SIGNATURE);

/** Makes the headers of one file. Each checksum continues the last, which pins a frame to its place. */
export class HeaderChain {
  constructor(public checksum: number = FIRST_CHAIN) {}

  header(kind: number, fields: readonly number[], payload: Uint8Array): number[] {
    const payloadChecksum = payload.length > 0 ? uint32(crc32(payload)) : [];
    const header = [0, kind, ...varint(payload.length), ...payloadChecksum, ...fields];
    header[0] = header.length + 4;
    this.checksum = crc32(new Uint8Array(header), this.checksum);
    return [...header, ...uint32(this.checksum)];
  }
}

/** Whether `bytes` start with a whole header whose checksum continues `chain`. */
export function continuesChain(bytes: Uint8Array, chain: number): boolean {
  const size = bytes[0];
  if (!(size >= MIN_HEADER_BYTES && size <= bytes.length)) return false;
  return crc32(bytes.subarray(0, size - 4), chain) === uint32At(bytes, size - 4);
}

/** The one checksum that the header at the start of `bytes` continues. */
export function chainBefore(bytes: Uint8Array): number {
  const end = bytes[0] - 4;
  return crc32Before(bytes.subarray(0, end), uint32At(bytes, end));
}
