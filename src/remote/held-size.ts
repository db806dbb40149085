// The engine's estimate takes samples and ignores keys, so a peer could hide any amount from it.
// This one visits everything. Its figures are V8's, without pointer compression.

const SLOT_BYTES = 8;
const STRING_BYTES = 16;
const OBJECT_BYTES = 56;
const BUFFER_BYTES = 128;
/** A key may need a hidden class or a hash table entry of its own. */
const KEY_BYTES = 40;
/** A key that is an index may get an array with many holes. */
const INDEX_KEY_BYTES = 160;

/**
 * About how many bytes a decoded value keeps alive, counting a character as one. It stops counting
 * once that is over `limit`.
 */
export function heldSize(value: unknown, limit: number): number {
  const count = new SizeCount();
  count.add(value);
  // The loop also reaches what is added on the way, so no depth can overflow the stack.
  for (const object of count.objects) {
    if (count.bytes > limit) break;
    for (const part of count.open(object)) {
      count.add(part);
      if (count.bytes > limit) break;
    }
  }
  return count.bytes;
}

class SizeCount {
  bytes = 0;
  readonly objects = new Set<object>();

  /** Counts a value, apart from what it holds and the slot that it is in. */
  add(value: unknown): void {
    if (typeof value === "string") {
      this.bytes += STRING_BYTES + value.length;
    } else if (typeof value === "object" && value !== null) {
      if (!this.objects.has(value)) this.bytes += OBJECT_BYTES;
      this.objects.add(value);
    } else if (typeof value === "number" && !Object.is(value, value | 0)) {
      this.bytes += SLOT_BYTES;
    }
  }

  /** Counts an object's own storage, and returns the values in it. */
  open(object: object): unknown[] {
    if (Array.isArray(object))
      return this.#store(object.length * SLOT_BYTES, Object.values(object));
    // A view keeps all of its buffer.
    if (ArrayBuffer.isView(object)) return this.#store(OBJECT_BYTES, [object.buffer]);
    if (object instanceof ArrayBuffer) return this.#store(BUFFER_BYTES + object.byteLength, []);
    if (object instanceof Map || object instanceof Set) {
      const members = [...object.keys(), ...(object instanceof Map ? object.values() : [])];
      this.bytes += BUFFER_BYTES + object.size * KEY_BYTES;
      return [...members, ...this.#openRecord(object)];
    }
    return this.#openRecord(object);
  }

  /** It calls no getter, and includes what is not enumerable, such as an error's cause. */
  #openRecord(record: object): unknown[] {
    return Object.getOwnPropertyNames(record).map((key) => {
      this.bytes += (/^\d+$/.test(key) ? INDEX_KEY_BYTES : KEY_BYTES) + key.length;
      return Object.getOwnPropertyDescriptor(record, key)?.value;
    });
  }

  #store(bytes: number, values: unknown[]): unknown[] {
    this.bytes += bytes;
    return values;
  }
}
