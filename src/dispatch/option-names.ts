import { DEMAND_OPTIONS } from "../core/buffers/demand.js";
import { BUFFER_OPTIONS } from "../core/buffers/overflow.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import type { OptionNames } from "../core/helpers/option-names.js";
import type { BranchOptions, HubOptions, WorkerBranchOptions } from "./dispatcher.js";

export const HUB_OPTIONS = { demand: true, keepAlive: true } satisfies OptionNames<HubOptions>;

export const BRANCH_OPTIONS = {
  name: true,
  selector: true,
  buffer: BUFFER_OPTIONS,
  maxDemand: true,
  minDemand: true,
  maxBytes: true,
  sizeOf: true,
  defaultBytes: false,
} satisfies OptionNames<BranchOptions<unknown>>;

export function warnOfWorkerOptions<T>(options: WorkerBranchOptions<T>): void {
  warnOfUnknownOptions("hub.branch", options, { ...DEMAND_OPTIONS, name: true });
}
