// docs/gorilla-format.md specifies all of these.

/** No zlib, gzip, zstd or gorilla_stream data, and no UTF-8 text, starts with the first byte. */
export const MAGIC: readonly number[] = [0x89, 0x48, 0x47, 0x54];
export const VERSION = 1;
export const SIGNATURE = Uint8Array.of(...MAGIC, VERSION);

export const END_FRAME = 0;
export const BLOCK_FRAME = 1;
export const PACKED_BLOCK_FRAME = 2;
export const SECTION_FRAME = 3;
export const NAMES_FRAME = 4;
export const DATA_FRAME = 5;
/** A reader passes over a frame of this kind or above that it does not know. */
export const FIRST_OPTIONAL_FRAME = 128;
export const PAGE_FRAME = 128;
export const CATALOG_FRAME = 129;
export const TRAILER_FRAME = 130;
export const MARKER_FRAME = 131;

/** A size, a kind, a payload length and a checksum. */
export const MIN_HEADER_BYTES = 7;
export const MAX_PAYLOAD_BYTES = 2 ** 25;
export const MAX_BLOCK_POINTS = 2 ** 20;
