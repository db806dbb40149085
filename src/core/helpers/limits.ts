// This file has no imports and only literals, which lets bundlers inline its values.

/** The default `maxDemand`, and the most that the engine asks for or gathers in one step. */
export const DEFAULT_MAX_DEMAND = 1000;

/** How many bytes of byte chunks a buffer holds before it pauses its source: 1 MiB. */
export const DEFAULT_MAX_BYTES = 1_048_576;

/** The same for strings and objects, whose size is estimated: 16 MiB. */
export const DEFAULT_MAX_ESTIMATE = 16_777_216;

/** How many events wait when their source cannot pause. */
export const DEFAULT_BUFFER_SIZE = 1_000_000;

/** How many bytes of chunks wait when their source cannot pause: 64 MiB. */
export const DEFAULT_BUFFER_BYTES = 67_108_864;

export const DEFAULT_MAX_LINE_LENGTH = 1_048_576;

/** How many bytes or characters of a chunk are expanded into lines at once. */
export const LINE_SLICE = 65_536;

/** How many events an inner source may produce while an earlier one still has the turn. */
export const READ_AHEAD = 32;

export const MAX_PARTITIONS = 65_536;

export const MAX_KEY_DEPTH = 32;

/** Timers fire at once when given more milliseconds than this. */
export const MAX_DELAY = 2_147_483_647;

/** How long a stream may keep timers and I/O waiting, in milliseconds. */
export const TIME_SLICE = 8;

/** Events between looks at the clock. */
export const CHECK_EVERY = 256;

/** Enough microtasks for a few nested async generators to pass on a value that is ready. */
export const GRACE_TURNS = 32;

/** How many milliseconds a sink still waits for clean-up once its signal has aborted. */
export const ABORT_GRACE = 750;

/** After how many milliseconds without progress a wait may be a deadlock. */
export const STALL_TIME = 10_000;

/** The same for one consumer of an RxJS chain, which may just have a long task. */
export const LONG_STALL_TIME = 60_000;

/** So many events waiting for a full consumer mean that its demand does not reach their source. */
export const LOST_DEMAND = 10_000;

/** A queue reclaims its used slots once they outnumber the rest by this many. */
export const SPARE_SLOTS = 256;
