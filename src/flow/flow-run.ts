import { COMPLETED, type Ending } from "../core/protocol.js";
import type { Operator, Source } from "../core/source.js";
import { mapEnding } from "../operators/map-ending.js";

/** What a finished run of a flow counted. */
export interface FlowResult {
  /** Events that came too late for their window. */
  late: number;
}

/** What the layers of one run share. */
export class FlowRun implements FlowResult {
  late = 0;
  private readonly inputFailures = new Set<unknown>();

  /** Goes before a hub, to note a failure that all its partitions are about to get. */
  watchInput(): Operator<unknown, unknown> {
    return mapEnding((ending) => {
      if (ending.failed) this.inputFailures.add(ending.reason);
      return ending;
    });
  }

  /** Lets only the last partition pass such a failure on, so that the others finish their events. */
  failLast(partitions: Source<unknown>[]): Source<unknown>[] {
    let open = partitions.length;
    let shared: Ending = COMPLETED;
    return partitions.map(
      mapEnding((ending) => {
        if (ending.failed && !this.inputFailures.has(ending.reason)) return ending;
        if (ending.failed) shared = ending;
        return --open === 0 ? shared : COMPLETED;
      }),
    );
  }
}
