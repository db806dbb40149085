// The marker frame, which gives a file's unit, and tells a reader after damage where it is.
import type { TimeUnit } from "../types.js";
import { TIME_UNITS } from "../units.js";
import { type FieldReader, uint32 } from "./fields.js";

/** A writer repeats the marker before the next points, once it has written this many bytes. */
export const MARKER_INTERVAL = 4096;

export interface FileMarker {
  readonly unit: TimeUnit | undefined;
  /** The header checksum of the section's latest names frame, if it has one. */
  readonly names: number | undefined;
}

export function markerFields({ unit, names }: FileMarker): number[] {
  return [unit ? TIME_UNITS.indexOf(unit) + 1 : 0, ...(names === undefined ? [] : uint32(names))];
}

export function readMarker(fields: FieldReader): FileMarker {
  const id = fields.byte();
  if (id > TIME_UNITS.length) throw fields.unknown(`unit ${id}`);
  const names = fields.remaining > 0 ? fields.uint32() : undefined;
  return { unit: id === 0 ? undefined : TIME_UNITS[id - 1], names };
}
