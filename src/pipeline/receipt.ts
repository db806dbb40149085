import type { Acknowledger, Message } from "./message.js";

/** The pipeline that has taken a message. */
export interface ReceiptHolder {
  settleEarly(message: Message): Promise<void>;
}

/** What all copies of a message share. */
export class Receipt {
  settled = false;
  ledger: ReceiptHolder | undefined = undefined;
  /** The message as the pipeline took it, and its neighbours among those not yet settled. */
  taken: Message | undefined = undefined;
  older: Receipt | undefined = undefined;
  newer: Receipt | undefined = undefined;
  /** Its `partitionBy` key as a number, taken once because handlers may change the data. */
  keyHash = 0;

  constructor(
    readonly acknowledger: Acknowledger | undefined,
    readonly ackData: unknown,
    readonly attempt: number,
  ) {}

  async settleAlone(message: Message): Promise<void> {
    this.settled = true;
    const ok = message.status === "ok";
    await this.acknowledger?.ack(ok ? [message] : [], ok ? [] : [message]);
  }
}
