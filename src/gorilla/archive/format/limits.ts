// docs/gorilla-format.md specifies all of these.

export const MAX_NAME_BYTES = 1024;
export const MAX_SECTION_SERIES = 2 ** 19;
export const MAX_SECTION_NAME_BYTES = 2 ** 23;
export const MAX_SECTION_PAGES = 2 ** 16;
export const MAX_FRAME_COLUMNS = 4096;
