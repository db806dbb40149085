export { broadcast } from "./broadcast.js";
export { dispatch } from "./dispatch.js";
export type * from "./dispatcher.js";
export { distribute } from "./distribute.js";
export { partition } from "./partition.js";
export type * from "./partition-options.js";
