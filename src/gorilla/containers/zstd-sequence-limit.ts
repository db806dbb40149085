/** One of fzstd's private decoding tables: `s` maps a state to its length code. */
interface Table {
  s: ArrayLike<number>;
}

type Tables = [matchLengths: Table, offsets: Table, literalLengths: Table];

/**
 * Makes fzstd throw when a block's sequences far overrun the block. It never checks, so a dozen bytes
 * could have it copy billions. The only place to count is its look-up of each length code, in the
 * tables that it assigns to `state.t` just before it runs a block's sequences.
 */
export function limitSequences(state: object, maxBlock: number): void {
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
        if (room < 0) throw new Error("a block holds more than its frame allows");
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
