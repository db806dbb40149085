/** The method by which a `Source` gives its plan, so that the engine need not import the class. */
export const PLAN: unique symbol = Symbol.for("headgate.2.plan");
