import { chunkSize, estimateSize, type Estimator, type SurveyGuide } from "./estimate.js";

/** Smaller events and parts are not worth remembering, and count every time. */
const MIN_BYTES = 4096;

/** For one event, no more shared parts than this are checked for growth. */
const MAX_CHECKS = 16;

/**
 * Estimates the events that pass one place, and counts a large object for the first that refers to
 * it. Whatever made a later event still had that object, so holding the event costs no second copy.
 *
 * Only identity shows sharing. Strings have none, and equal ones may well be separate copies.
 */
export class SharedParts implements Estimator {
  /** How many bytes have been counted for each large part. */
  #counted: WeakMap<object, number> | undefined;
  /** What each large event counted for, so that it does not seem to share its parts with itself. */
  #events: WeakMap<object, number> | undefined;

  sizeOf(event: object): number {
    const whole = estimateSize(event);
    return whole < MIN_BYTES ? whole : this.#sizeOfLarge(event, whole);
  }

  #sizeOfLarge(event: object, whole: number): number {
    const counted = (this.#counted ??= new WeakMap());
    const events = (this.#events ??= new WeakMap());
    const shared = new Map<object, number>();
    const guide = new PartGuide(counted, shared, 1);
    const own = estimateSize(event, guide);
    const added = Math.ceil(own + growthOf(shared, counted));
    guide.remember();
    const size = Math.max(added, Math.min(events.get(event) ?? 0, whole));
    if (size >= MIN_BYTES) events.set(event, size);
    return size;
  }
}

/** What shared parts have gained since they were counted, as a job does when it gets its result. */
function growthOf(shared: Map<object, number>, counted: WeakMap<object, number>): number {
  let growth = 0;
  let checks = 0;
  // Each check adds the shared parts that it meets to the end of `shared`.
  for (const [part, copies] of shared) {
    if (checks++ === MAX_CHECKS) break;
    const size = estimateSize(part, new PartGuide(counted, shared, copies));
    growth += copies * Math.max(size - counted.get(part)!, 0);
    if (size > counted.get(part)!) counted.set(part, size);
  }
  return growth;
}

interface FoundPart {
  readonly holder: object;
  /** How many objects it stands for, as a sample, and the bytes inside all of those. */
  copies: number;
  bytes: number;
}

/** Keeps one survey out of the parts that have been counted, and notes the sizes of the rest. */
class PartGuide implements SurveyGuide {
  readonly #counted: WeakMap<object, number>;
  readonly #shared: Map<object, number>;
  readonly #copies: number;
  readonly #found = new Map<object, FoundPart>();

  /**
   * @param shared - Receives the counted parts that it meets, with how many objects each stands for.
   * @param copies - The same number for the object that is surveyed.
   */
  constructor(counted: WeakMap<object, number>, shared: Map<object, number>, copies: number) {
    this.#counted = counted;
    this.#shared = shared;
    this.#copies = copies;
  }

  admits(part: object, copies: number, holder: object): boolean {
    if (this.#counted.has(part)) {
      if (!this.#shared.has(part)) this.#shared.set(part, copies * this.#copies);
      return false;
    }
    if (!this.#found.has(part)) this.#found.set(part, { holder, copies, bytes: 0 });
    return true;
  }

  opened(part: object, copies: number, bytes: number): void {
    const found = this.#found.get(part);
    if (!found) return;
    found.copies = copies;
    found.bytes = bytes;
  }

  /** Marks the large parts that it found as counted. */
  remember(): void {
    // A part was found after its holder, so in reverse each is complete when its turn comes.
    for (const [part, { holder, copies, bytes }] of [...this.#found].reverse()) {
      const outer = this.#found.get(holder);
      if (outer) outer.bytes += bytes;
      const total = bytes + copies * chunkSize(part);
      if (total >= MIN_BYTES) this.#counted.set(part, total / copies);
    }
  }
}
