import type { Connect } from "../core/protocol/outlet.js";
import { Plan } from "../core/protocol/plan.js";
import { relay } from "../core/protocol/relay.js";
import type { Step, Steps } from "../core/protocol/step.js";
import { type Operator, Source } from "../core/source.js";
import { operandPlan } from "../sources/to-connect.js";
import { StepRelay } from "./step-relay.js";

/**
 * A simple operator. It joins the loop of the steps before it, and of a synchronous source before
 * those. `create` is called once for each consumer, so state belongs inside it.
 */
export function stepwise<A, B>(create: () => Step<A, B>): Operator<A, B> {
  return (input) => {
    const { connect: before, claim, fusion } = operandPlan(input);
    const { source = before as Connect<unknown>, read, array } = fusion ?? {};
    const steps = { create, before: fusion?.steps } as Steps;
    const connect: Connect<B> = read
      ? (outlet) => read(outlet, steps)
      : relay(source, (outlet, upstream) => new StepRelay(outlet, upstream, steps));
    return new Source(new Plan(connect, claim, { source, steps, read, array }));
  };
}
