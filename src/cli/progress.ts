import { warn } from "./errors.js";

/** Reports on standard error every two seconds, so that short runs stay quiet. */
export class Progress {
  #label = "";
  #points = 0;
  #lastLine = "";
  readonly #timer: NodeJS.Timeout | undefined;

  constructor({ quiet = false }: { quiet?: boolean }) {
    if (!quiet) this.#timer = setInterval(() => this.#print(), 2000).unref();
  }

  begin(label: string): void {
    this.#label = label;
    this.#points = 0;
  }

  add(points: number): void {
    this.#points += points;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  /** A line is not repeated, so that it does not write over a pager that has paused the output. */
  #print(): void {
    const line = `${this.#label}: ${this.#points.toLocaleString("en")} points so far`;
    if (line !== this.#lastLine) warn(line);
    this.#lastLine = line;
  }
}
