const POLYNOMIAL = 0xedb88320;

/** Eight tables of 256: table `k` advances a byte that has `k` more bytes after it. */
function buildTables(): Int32Array {
  const tables = new Int32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ POLYNOMIAL : crc >>> 1;
    tables[byte] = crc;
  }
  for (let i = 256; i < tables.length; i++) {
    tables[i] = (tables[i - 256] >>> 8) ^ tables[tables[i - 256] & 255];
  }
  return tables;
}

const TABLES = /* @__PURE__ */ buildTables();

/**
 * The CRC-32 of gzip and PNG, unsigned, eight bytes a step.
 *
 * @param previous - The checksum of the bytes before these, to continue from it.
 */
export function crc32(bytes: Uint8Array, previous = 0): number {
  const tables = TABLES;
  const length = bytes.length;
  let crc = ~previous;
  let i = 0;
  // A view costs more to make than it saves on a few bytes.
  if (length >= 64) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, length);
    for (; i + 8 <= length; i += 8) {
      const first = crc ^ view.getInt32(i, true);
      const second = view.getInt32(i + 4, true);
      crc =
        tables[0x700 + (first & 255)] ^
        tables[0x600 + ((first >>> 8) & 255)] ^
        tables[0x500 + ((first >>> 16) & 255)] ^
        tables[0x400 + (first >>> 24)] ^
        tables[0x300 + (second & 255)] ^
        tables[0x200 + ((second >>> 8) & 255)] ^
        tables[0x100 + ((second >>> 16) & 255)] ^
        tables[second >>> 24];
    }
  }
  for (; i < length; i++) crc = (crc >>> 8) ^ tables[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}

/** Undoes {@link crc32}: the `previous` from which `bytes` lead to `checksum`. */
export function crc32Before(bytes: Uint8Array, checksum: number): number {
  let crc = ~checksum;
  for (let i = bytes.length - 1; i >= 0; i--) {
    for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? ((crc ^ POLYNOMIAL) << 1) | 1 : crc << 1;
    crc ^= bytes[i];
  }
  return ~crc >>> 0;
}
