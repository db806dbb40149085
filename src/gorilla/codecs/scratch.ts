/** More than this is given back to the garbage collector after each block. */
const MAX_KEPT_BYTES = 4 * 1024 * 1024;

/**
 * Working memory for coding one block, which is synchronous. Allocating it afresh would take longer
 * than the coding. The arrays hold leftovers, not zeros.
 *
 * Small tables that hot loops index are constants of their own modules instead. V8 compiles such a
 * table's address and length into the loop, which frees registers. It does not do so for an import.
 */
class Scratch {
  #buffer: ArrayBuffer | undefined;
  #used = 0;

  /** Takes back every array given out so far. */
  reset(): void {
    this.#used = 0;
  }

  floats(length: number): Float64Array {
    const [buffer, offset] = this.#claim(8 * length);
    return new Float64Array(buffer, offset, length);
  }

  ints(length: number): Int32Array {
    const [buffer, offset] = this.#claim(4 * length);
    return new Int32Array(buffer, offset, length);
  }

  bytes(length: number): Uint8Array {
    const [buffer, offset] = this.#claim(length);
    return new Uint8Array(buffer, offset, length);
  }

  #claim(bytes: number): [buffer: ArrayBuffer, offset: number] {
    const size = (bytes + 7) & ~7;
    if (this.#used + size > MAX_KEPT_BYTES) return [new ArrayBuffer(size), 0];
    // Pages that are never touched take no memory.
    this.#buffer ??= new ArrayBuffer(MAX_KEPT_BYTES);
    this.#used += size;
    return [this.#buffer, this.#used - size];
  }
}

export const scratch: Scratch = /* @__PURE__ */ new Scratch();
