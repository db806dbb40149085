/**
 * Adapters for the async iterables of Ix 7.
 *
 * @module headgate/ix
 */
export { fromOperator } from "./from-operator.js";
export { toIx } from "./to-ix.js";
export { type IxOperator, toOperator } from "./to-operator.js";
