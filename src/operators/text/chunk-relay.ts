import { CHECK_EVERY, DEFAULT_MAX_DEMAND, LINE_SLICE } from "../../core/helpers/limits.js";
import { COMPLETED, type Ending, failure } from "../../core/protocol/contract.js";
import type { Outlet } from "../../core/protocol/outlet.js";
import type { Operator } from "../../core/source.js";
import { operate } from "../operate.js";
import { textOrBytes } from "./text-or-bytes.js";

/** Adds what it finds to the array that it was made with. A throw fails the stream after those. */
export interface ChunkParser {
  write(slice: string | Uint8Array): void;
  /** Called once the input has completed, and not if it fails. */
  end(): void;
  /**
   * For a parser whose finds are not yet events: emits the events of those from `start` up to `end`,
   * and returns where it stopped.
   */
  emit?(start: number, end: number): number;
}

/** Takes one chunk at a time, and parses it a slice at a time as its events are wanted. */
export function parseChunks<T, Found = T>(
  createParser: (found: Found[], outlet: Outlet<T>) => ChunkParser,
): Operator<string | ArrayBufferView | ArrayBuffer, T> {
  return operate((outlet, upstream) => {
    const found: Found[] = [];
    const parser = createParser(found, outlet);
    /** What is left of the latest chunk. */
    let rest: string | Uint8Array = "";
    let position = 0;
    /** Set once the parser has thrown or ended. It waits behind what was found first. */
    let outcome: Ending | undefined;

    /** One chunk can hold enough work to starve the event loop, unseen by its source. */
    const paced = (events: number, work: () => void): void =>
      outlet.waitFor(outlet.link.run.pacer?.pace(events), work);

    const parseSlice = (): void => {
      const slice = sliceOf(rest, 0, LINE_SLICE);
      rest = sliceOf(rest, LINE_SLICE);
      try {
        parser.write(slice);
      } catch (reason) {
        outcome = failure(reason);
      }
    };

    const endParser = (): Ending => {
      try {
        parser.end();
        return COMPLETED;
      } catch (reason) {
        return failure(reason);
      }
    };

    const countDue = (): number =>
      Math.min(outlet.wanted(), DEFAULT_MAX_DEMAND, found.length - position);

    const emitAsFound = (start: number, end: number): number => {
      outlet.emit(found.slice(start, end) as unknown[] as T[]);
      return end;
    };

    const emitDue = (): void => {
      const end = position + countDue();
      position = parser.emit ? parser.emit(position, end) : emitAsFound(position, end);
    };

    const advance = (): boolean => {
      if (position < found.length) {
        const count = countDue();
        if (count === 0) return false;
        paced(count, emitDue);
        return true;
      }
      if (position > 0) position = found.length = 0;
      const { ending } = upstream;
      if (outcome) {
        outlet.end(outcome);
      } else if (rest.length >= LINE_SLICE) {
        // A slice may hold no event, so a full one is itself worth a look at the clock.
        paced(CHECK_EVERY, parseSlice);
      } else if (rest.length > 0) {
        parseSlice();
      } else if (ending) {
        outcome = ending.failed ? ending : endParser();
      } else {
        if (outlet.wanted() === 0 || upstream.owed > 0) return false;
        upstream.ask(1);
      }
      return true;
    };

    const loop = { advance };
    return {
      receive([chunk]) {
        rest = textOrBytes(chunk);
        outlet.wake();
      },
      ended: () => outlet.wake(),
      pull: () => void outlet.runLoop(loop),
    };
  });
}

function sliceOf(chunk: string | Uint8Array, start: number, end?: number): string | Uint8Array {
  return typeof chunk === "string" ? chunk.slice(start, end) : chunk.subarray(start, end);
}
