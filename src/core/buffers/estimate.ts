/** A method by which one of Headgate's own objects names the parts of it that count. */
export const CONTENT: unique symbol = Symbol.for("headgate.2.content");

/** What V8 needs, roughly, for an object itself and for each value that it refers to. */
const OBJECT_BYTES = 24;
const SLOT_BYTES = 8;

/** An estimate looks at no more objects and values than this, however large the event. */
const MAX_OBJECTS = 64;
const MAX_VALUES = 256;

/** How many members stand for a longer array, map or set, and for an object with more keys. */
const ELEMENT_SAMPLES = 16;
const KEY_SAMPLES = 64;

/** Listing keys takes time in proportion to their number, so a wide object is listed once. */
const wideObjects = new WeakMap<object, { keyCount: number; keys: string[] }>();

export function isByteChunk(value: unknown): value is ArrayBufferView | ArrayBuffer {
  return typeof value === "object" && (ArrayBuffer.isView(value) || value instanceof ArrayBuffer);
}

/** The length of a byte chunk, and 0 for any other event. */
export function chunkSize(event: unknown): number {
  return isByteChunk(event) ? event.byteLength : 0;
}

/** Estimates the objects of one stream, in the order in which they pass. */
export interface Estimator {
  sizeOf(event: object): number;
}

/** Follows an estimate through the objects inside an event, and can keep it out of some. */
export interface SurveyGuide {
  /** Whether to count `part`, which was found in `holder` and stands for `copies` objects. */
  admits(part: object, copies: number, holder: object): boolean;
  /** The values directly in `part` have added `bytes` to the estimate. */
  opened(part: object, copies: number, bytes: number): void;
}

/**
 * About how many bytes an object holds, counting a character as one. It visits the object level by
 * level, samples long collections, and reads only own data properties, so it calls no getter.
 */
export function estimateSize(event: object, guide?: SurveyGuide): number {
  const survey = new Survey(guide);
  try {
    survey.visit(event);
  } catch {
    // A proxy may refuse to be looked at. What was found so far is the estimate.
  }
  return Math.ceil(survey.bytes);
}

class Survey {
  bytes = 0;
  readonly #objects: object[] = [];
  /** How many objects each of those stands for, as a sample. */
  readonly #copies: number[] = [];
  #valuesLeft = MAX_VALUES;
  readonly #guide: SurveyGuide | undefined;
  /** The object that is being opened. */
  #holder: object | undefined;

  constructor(guide: SurveyGuide | undefined) {
    this.#guide = guide;
  }

  visit(event: object): void {
    this.#add(event, 1);
    for (let i = 0; i < this.#objects.length && this.#valuesLeft > 0; i++) {
      const before = this.bytes;
      const copies = this.#copies[i];
      this.#open((this.#holder = this.#objects[i]), copies);
      this.#guide?.opened(this.#holder, copies, this.bytes - before);
    }
  }

  #add(value: unknown, copies: number): void {
    this.#valuesLeft--;
    this.bytes += copies * (typeof value === "string" ? SLOT_BYTES + value.length : SLOT_BYTES);
    if (typeof value !== "object" || value === null) return;
    if (this.#guide && this.#holder && !this.#guide.admits(value, copies, this.#holder)) return;
    this.bytes += copies * (OBJECT_BYTES + chunkSize(value));
    if (isByteChunk(value)) return;
    // An object is opened once, which ends cycles. Met again before that, it counts for more.
    const known = this.#objects.indexOf(value);
    if (known >= 0) {
      this.#copies[known] += copies;
    } else if (this.#objects.length < MAX_OBJECTS) {
      this.#objects.push(value);
      this.#copies.push(copies);
    }
  }

  #open(object: object, copies: number): void {
    if (Array.isArray(object)) return this.#openArray(object, copies);
    if (object instanceof Map) return this.#openCollection(Map.prototype, object, copies);
    if (object instanceof Set) return this.#openCollection(Set.prototype, object, copies);
    // An Observable leads to its subscribers, and through them to much that it does not hold.
    if ("subscribe" in object && "pipe" in object) return;
    if (!(CONTENT in object)) return this.#openRecord(object, copies);
    for (const part of (object[CONTENT] as () => unknown[])()) this.#add(part, copies);
  }

  #openArray(array: unknown[], copies: number): void {
    const { length } = array;
    const samples = this.#samplesOf(length);
    for (let i = 0; i < samples; i++) {
      this.#add(ownValue(array, spread(i, samples, length)), (copies * length) / samples);
    }
  }

  /** Goes through the built-in prototype, which a subclass cannot have changed. */
  #openCollection(
    type: Map<unknown, unknown> | Set<unknown>,
    object: object,
    copies: number,
  ): void {
    const size: number = Reflect.get(type, "size", object);
    const samples = this.#samplesOf(size);
    const entries: Iterator<[unknown, unknown]> = type.entries.call(object);
    for (let i = 0; i < samples; i++) {
      const [key, value] = entries.next().value;
      this.#add(key, (copies * size) / samples);
      if (value !== key) this.#add(value, (copies * size) / samples);
    }
  }

  #openRecord(object: object, copies: number): void {
    const { keyCount, keys } = wideObjects.get(object) ?? sampleKeys(object);
    for (const key of keys) this.#add(ownValue(object, key), (copies * keyCount) / keys.length);
  }

  /** Takes fewer samples as the objects run out, which leaves some for the levels below. */
  #samplesOf(length: number): number {
    const affordable = Math.max((MAX_OBJECTS - this.#objects.length) >> 2, 1);
    return Math.min(length, ELEMENT_SAMPLES, affordable);
  }
}

function sampleKeys(object: object): { keyCount: number; keys: string[] } {
  const all = Object.keys(object);
  if (all.length <= KEY_SAMPLES) return { keyCount: all.length, keys: all };
  const keys = Array.from(
    { length: KEY_SAMPLES },
    (_, i) => all[spread(i, KEY_SAMPLES, all.length)],
  );
  const sample = { keyCount: all.length, keys };
  wideObjects.set(object, sample);
  return sample;
}

/** The position of one of `samples` that are spread evenly from the first to the last. */
function spread(sample: number, samples: number, length: number): number {
  return sample === 0 ? 0 : Math.floor((sample * (length - 1)) / (samples - 1));
}

function ownValue(object: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(object, key)?.value;
}
