import { Queue } from "../../core/helpers/queue.js";
import type { Ending } from "../../core/protocol/contract.js";
import { probeSource } from "../probe-source.js";
import type { ScriptStep } from "./steps.js";
import { isWholeOutput, type Subject } from "./subject.js";
import { isValidCount, Witness } from "./witness.js";

/** One run of an operator between a probe and a witness, and what the script has done to it. */
export class Trial<A, B> {
  readonly probe = probeSource<A>();
  readonly witness = new Witness<B>(() => this.#react());
  readonly inputs: A[] = [];
  readonly cancelReason = new Error("The script cancelled");
  readonly thrown = new Error("The script threw from next");
  sourceEnding: Ending | undefined;
  /** How the subscriber broke the protocol on purpose. */
  offence: "badRequest" | "handlerThrew" | undefined;
  /** How many events had been read at the latest delivery. */
  readAtDelivery = 0;
  readonly #reactions = new Queue<{ action: string; times: number }>();
  #connected = false;

  constructor(readonly subject: Subject<A, B>) {}

  get isOpen(): boolean {
    return !this.witness.ending && !this.witness.cancellation;
  }

  /** The output for the first `count` inputs. */
  expected(count = this.inputs.length): readonly B[] {
    return this.subject.expected(this.inputs.slice(0, count));
  }

  /** Whether the subject's `accepts` takes the output so far for all that the inputs call for. */
  get isAccepted(): boolean {
    return isWholeOutput(this.subject, this.witness.events, this.inputs);
  }

  play(step: ScriptStep): void {
    if (step.type === "emit") return this.#emit(step.count);
    if (step.type === "complete" || step.type === "fail") return this.#end(step.type === "fail");
    this.#connect();
    if (step.type === "request") {
      if (!isValidCount(step.count) && this.isOpen) this.offence ??= "badRequest";
      this.witness.request(step.count);
    } else if (step.type === "cancel") {
      void this.witness.cancel(this.cancelReason);
    } else if (step.type === "onNext") {
      this.#reactions.push({ action: step.action, times: step.times ?? 1 });
    }
  }

  /** It waits for the subscriber's first step, so that a script can start with a ready source. */
  #connect(): void {
    if (this.#connected) return;
    this.#connected = true;
    this.witness.connect(this.probe.pipe(this.subject.operator()));
  }

  #emit(count: number): void {
    for (let i = 0; i < count && !this.sourceEnding; i++) {
      const event = this.subject.event(this.inputs.length);
      this.inputs.push(event);
      this.probe.emit(event);
    }
  }

  #end(failed: boolean): void {
    if (this.sourceEnding) return;
    this.sourceEnding = { failed, reason: failed ? new Error("The source failed") : undefined };
    if (failed) this.probe.fail(this.sourceEnding.reason);
    else this.probe.complete();
  }

  #react(): void {
    this.readAtDelivery = this.probe.delivered;
    if (this.#reactions.length === 0 || !this.isOpen || this.offence) return;
    const reaction = this.#reactions.peek()!;
    if (--reaction.times === 0) this.#reactions.shift();
    if (reaction.action === "request") return this.play({ type: "request", count: 1 });
    if (reaction.action === "cancel") return this.play({ type: "cancel" });
    this.offence = "handlerThrew";
    throw this.thrown;
  }
}
