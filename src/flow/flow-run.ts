import { LaneGroup } from "../dispatch/lanes.js";

/** What a finished run of a flow counted. */
export interface FlowResult {
  /** Events that came too late for their window. */
  late: number;
}

/** What the layers of one run share. */
export class FlowRun implements FlowResult {
  late = 0;
  readonly lanes = new LaneGroup();
}
