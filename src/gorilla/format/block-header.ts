import type { ColumnCodec } from "../codecs/column-codec.js";
import { type BlockCodecs, TIMESTAMP_CODECS, VALUE_CODECS } from "../codecs/registry.js";
import type { Container } from "../containers/index.js";
import { MAX_INT64 } from "../words.js";
import { MAX_BLOCK_POINTS, MAX_PAYLOAD_BYTES } from "./constants.js";
import { type FieldReader, signedVarint, varint } from "./fields.js";

/** What can be known of a block without decoding it. */
export interface BlockHeader {
  readonly codecs: BlockCodecs;
  readonly count: number;
  /** How much of the payload is timestamps. The rest is values. */
  readonly timestampBytes: number;
  /** The least and greatest timestamp. */
  readonly min: bigint;
  readonly max: bigint;
}

/** How a block's payload is packed. */
export interface Packing {
  readonly container: Container;
  /** The payload's length when unpacked. */
  readonly length: number;
}

/** Their ids count from 1. */
const CONTAINERS: readonly Container[] = ["zlib", "zstd"];

export function packingFields({ container, length }: Packing): number[] {
  return [CONTAINERS.indexOf(container) + 1, ...varint(length)];
}

export function readPacking(fields: FieldReader): Packing {
  const id = fields.byte();
  if (id < 1 || id > CONTAINERS.length) throw fields.unknown(`container ${id}`);
  return {
    container: CONTAINERS[id - 1],
    length: fields.size(MAX_PAYLOAD_BYTES, "unpacked bytes"),
  };
}

export function blockFields({ codecs, count, timestampBytes, min, max }: BlockHeader): number[] {
  return [
    codecs.timestamps.id,
    codecs.values.id,
    ...varint(count),
    ...varint(timestampBytes),
    ...signedVarint(min),
    ...varint(max - min),
  ];
}

export function readBlockFields(fields: FieldReader, payloadBytes: number): BlockHeader {
  const timestamps = readCodec(fields, TIMESTAMP_CODECS, "timestamp");
  const values = readCodec(fields, VALUE_CODECS, "value");
  const count = fields.size(MAX_BLOCK_POINTS, "points");
  const timestampBytes = Number(fields.varint());
  const min = fields.signedVarint();
  const max = min + fields.varint();
  fields.end();
  if (count === 0 || timestampBytes > payloadBytes || max > MAX_INT64) throw fields.malformed();
  return { codecs: { timestamps, values }, count, timestampBytes, min, max };
}

export function readCodec(
  fields: FieldReader,
  known: readonly ColumnCodec[],
  column: string,
): ColumnCodec {
  const id = fields.byte();
  const codec = known.find((codec) => codec.id === id);
  if (codec) return codec;
  throw fields.unknown(`${column} codec ${id}`);
}
