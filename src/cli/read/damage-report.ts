import type { SkippedBytes } from "../../gorilla/index.js";
import { explain } from "../errors.js";

const MAX_LISTED = 10;

/** Says what recovery passed over in one file: the first few places, and then the total. */
export class DamageReport {
  readonly #listed: SkippedBytes[] = [];
  #places = 0;
  /** The bytes of all places but the latest, which may still grow. */
  #earlierBytes = 0;
  #latest: SkippedBytes | undefined;

  add(skipped: SkippedBytes): void {
    if (this.#places++ < MAX_LISTED) this.#listed.push(skipped);
    this.#earlierBytes += lengthOf(this.#latest);
    this.#latest = skipped;
  }

  lines(file: string): string[] {
    const lines = this.#listed.map((skipped) => {
      const length = lengthOf(skipped);
      if (length === 0)
        return `${file}: a writer stopped at byte ${skipped.start} without finishing`;
      return `${explain(file, skipped.reason)}; skipped ${length} bytes from byte ${skipped.start}`;
    });
    if (this.#places <= MAX_LISTED) return lines;
    const bytes = this.#earlierBytes + lengthOf(this.#latest);
    return [...lines, `${file}: skipped ${bytes} bytes in all, in ${this.#places} places`];
  }
}

function lengthOf(skipped: SkippedBytes | undefined): number {
  return skipped ? skipped.end - skipped.start : 0;
}
