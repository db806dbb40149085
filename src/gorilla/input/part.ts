import type { Block } from "../block.js";

/** The result of reading a signature, a frame or a block. An incomplete one stays in its queue. */
export type Part = Block | Block[] | "no points" | "incomplete";
