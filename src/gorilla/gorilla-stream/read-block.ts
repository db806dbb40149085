import { viewOf } from "../../core/helpers/bytes.js";
import { BitReader } from "../codecs/bit-reader.js";
import { DecodeError } from "../errors.js";
import type { ByteQueue } from "../input/byte-queue.js";
import type { Part } from "../input/part.js";
import { MAX_INT64, MIN_INT64, type Words } from "../words.js";
import { readChimp } from "./chimp.js";
import { checkPayload, FLAGS, type GorillaStreamHeader, INNER_HEADER_BYTES } from "./header.js";
import { readHeader, readScale, SHORT_HEADER_BYTES } from "./header.js";
import { codecNames, floatsOf, MAX_SCALE, restore } from "./preprocess.js";
import { readTimestamps } from "./timestamps.js";
import { readXor } from "./xor.js";

/** Reads and checks one gorilla_stream block. */
export function readBlock(input: ByteQueue, offset: number): Part {
  if (input.length < SHORT_HEADER_BYTES) return "incomplete";
  const header = readHeader(input.peek(SHORT_HEADER_BYTES), offset);
  const { headerBytes, payloadBytes, count, flags } = header;
  if (input.length < headerBytes + payloadBytes) return "incomplete";
  const outer = input.take(headerBytes);
  const payload = input.take(payloadBytes);
  checkPayload(outer, payload, offset);
  const scale = readScale(outer);
  if (scale > MAX_SCALE) throw new DecodeError("CORRUPT", offset, `the scale cannot be ${scale}`);
  return {
    format: "gorilla_stream",
    unit: undefined,
    offset,
    count,
    bytes: headerBytes + payloadBytes,
    // The format records no time range.
    min: MIN_INT64,
    max: MAX_INT64,
    codecs: codecNames(flags),
    container: undefined,
    wrapper: undefined,
    decode(timestamps, values) {
      const reader = new BitReader(viewOf(payload.subarray(INNER_HEADER_BYTES)));
      if (!readStreams(reader, header, timestamps, values)) return false;
      restore(floatsOf(values), { flags, scale });
      return true;
    },
  };
}

function readStreams(
  reader: BitReader,
  header: GorillaStreamHeader,
  timestamps: Words,
  values: Words,
): boolean {
  const { timestampBits, valueBits, flags } = header;
  try {
    readTimestamps(reader, timestamps);
    if (reader.position !== timestampBits) return false;
    const wellFormed =
      flags & (FLAGS.chimp | FLAGS.chimp128)
        ? readChimp(reader, values, (flags & FLAGS.chimp128) !== 0)
        : readXor(reader, values);
    return wellFormed && reader.position === timestampBits + valueBits;
  } catch (error) {
    // The codes ran far past the end of the payload.
    if (error instanceof RangeError) return false;
    throw error;
  }
}
