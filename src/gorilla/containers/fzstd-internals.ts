// Every use of fzstd's private state is here, and its version is pinned for it. Its public API puts
// no bound on work: it moves the whole window after every block, however small, and it runs a block's
// sequences without checking that they fit, so a dozen bytes can have it copy billions.
// The runtime's zstd is no substitute: Node 20 and browsers lack it, and it is synchronous only for
// whole frames. If a trial block shows that the state has changed, the public API gives the same
// bytes without that bound.
import { Decompress } from "fzstd";
import { streamingHeader } from "./zstd-header.js";

/** fzstd's state of a frame. */
interface FrameState {
  /** Earlier output, for matches to copy from. */
  w: Uint8Array;
  /** Where the output in `w` ends. */
  e: number;
  /** The most that a block can hold. */
  m: number;
}

/** One of fzstd's decoding tables: `s` maps a state to its length code. */
interface Table {
  s: ArrayLike<number>;
}

type Tables = [matchLengths: Table, offsets: Table, literalLengths: Table];

const OVERRUN = "a block holds more than its frame allows";

let canLimit: boolean | undefined;

/** Whether this fzstd has the state that {@link limitFzstd} needs. */
export function canLimitFzstd(): boolean {
  return (canLimit ??= stopsAnOverrun());
}

function stopsAnOverrun(): boolean {
  // A last block of 7 bytes, whose one sequence is a match of 64 KiB.
  const block = Uint8Array.of(0x3d, 0, 0, 0, 1, 0x54, 0, 0, 52, 1);
  try {
    limitFzstd(1024, 1024, () => {}).push(block);
    return false;
  } catch (error) {
    return error instanceof Error && error.message === OVERRUN;
  }
}

/** An fzstd that is ready for a frame's blocks, and whose work is in proportion to their output. */
export function limitFzstd(
  window: number,
  maxBlock: number,
  receive: (block: Uint8Array) => void,
): Pick<Decompress, "push"> {
  const history = new History(window);
  let latest: Uint8Array | undefined;
  const fzstd = new Decompress((block) => {
    // fzstd next slides the block into its window, which changes nothing if they are the same.
    state.w = latest = block;
    receive(block);
  });
  // The smallest window, since `history` takes its place.
  fzstd.push(streamingHeader(0));
  const state = frameState(fzstd);
  state.m = maxBlock;
  limitSequences(state, maxBlock);

  return {
    push(bytes) {
      if (latest) history.add(latest);
      latest = undefined;
      state.w = history.bytes;
      state.e = history.length;
      fzstd.push(bytes);
    },
  };
}

function frameState(fzstd: Decompress): FrameState {
  const { s: state } = fzstd as unknown as { s?: FrameState };
  if (state?.w instanceof Uint8Array && state.e === state.w.length && state.m === state.e)
    return state;
  throw new Error("fzstd's state has an unknown shape");
}

/**
 * Makes fzstd throw when a block's sequences far overrun the block. The only place to count is its
 * look-up of each length code, in the tables that it assigns to `state.t` just before it runs them.
 */
function limitSequences(state: FrameState, maxBlock: number): void {
  let assigned: Tables | undefined;
  let room = 0;

  /**
   * Counts the codes from `first` on, each of which stands for at least `2 ** (code - bias)` bytes.
   * The shorter ones cannot add up to much work, and counting them would triple the time taken.
   */
  function counted(table: Table, first: number, bias: number): Table {
    const codes = Array.from(table.s);
    codes.forEach((code, index) => {
      if (code < first) return;
      function get(): number {
        room -= 2 ** (code - bias);
        if (room < 0) throw new Error(OVERRUN);
        return code;
      }
      Object.defineProperty(codes, index, { get });
    });
    return { ...table, s: codes };
  }

  Object.defineProperty(state, "t", {
    get: () => assigned,
    set(tables: Tables) {
      assigned = [...tables];
      room = maxBlock;
      tables[0] = counted(tables[0], 40, 36);
      tables[2] = counted(tables[2], 25, 19);
    },
  });
}

/** At least the last `window` bytes of output. It grows with the output, and seldom moves. */
class History {
  readonly #window: number;
  bytes = new Uint8Array(0);
  length = 0;

  constructor(window: number) {
    this.#window = window;
  }

  add(block: Uint8Array): void {
    if (this.length + block.length > this.bytes.length) {
      const kept = this.bytes.subarray(Math.max(0, this.length - this.#window), this.length);
      const capacity = 2 * kept.length + block.length;
      if (capacity > this.bytes.length) this.bytes = new Uint8Array(capacity);
      this.bytes.set(kept);
      this.length = kept.length;
    }
    this.bytes.set(block, this.length);
    this.length += block.length;
  }
}
