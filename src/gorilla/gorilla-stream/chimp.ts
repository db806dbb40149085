import type { BitReader } from "../codecs/bit-reader.js";
import { LAYOUT, type Words } from "../words.js";
import { xorField } from "./xor.js";

const { HIGH, LOW } = LAYOUT;

/** The counts of leading zeros that three bits can name. */
const LEVELS = [0, 8, 12, 16, 18, 20, 22, 24];
const RING_SLOTS = 128;
const UNSET = -1;

/**
 * Reads Chimp, or with `ring` Chimp128, where codes `00` and `01` name one of the last 128 values.
 * Returns false if a level is reused before it is set.
 */
export function readChimp(reader: BitReader, column: Words, ring: boolean): boolean {
  column[HIGH] = reader.read(32);
  column[LOW] = reader.read(32);
  let level = UNSET;
  for (let row = 1, i = 2; i < column.length; row++, i += 2) {
    const code = reader.read(2);
    // A slot holds the latest row that equals it modulo 128, or zeros if there is none yet.
    const back = ring && code < 0b10 ? (row - 1 - reader.read(7)) & (RING_SLOTS - 1) : 0;
    const base = 2 * (row - 1 - back);
    column[i] = base < 0 ? 0 : column[base];
    column[i + 1] = base < 0 ? 0 : column[base + 1];
    if (code === 0b01) {
      const leading = LEVELS[reader.read(3)];
      const width = reader.read(6) || 64;
      xorField(reader, column, i, width, Math.max(0, 64 - leading - width));
    }
    if (code < 0b10) {
      level = UNSET;
      continue;
    }
    if (code === 0b11) level = LEVELS[reader.read(3)];
    if (level === UNSET) return false;
    xorField(reader, column, i, 64 - level, 0);
  }
  return true;
}
