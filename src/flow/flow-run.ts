import { LaneGroup } from "../dispatch/lanes.js";

/** What a finished run of a flow counted. */
export interface FlowResult {
  /** Events that came too late for their window. */
  late: number;
  /** Events that were past their window's `maxTime`. It is left out if there were none. */
  future?: number;
}

/** What the layers of one run share. */
export class FlowRun {
  readonly result: FlowResult = { late: 0 };
  readonly lanes = new LaneGroup();
}
