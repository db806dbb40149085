export { broadcast } from "./broadcast.js";
export { dispatch } from "./dispatch.js";
export type * from "./dispatcher.js";
export { distribute } from "./distribute.js";
export {
  type Partition,
  partition,
  type PartitionBranchOptions,
  type PartitionOptions,
} from "./partition.js";
