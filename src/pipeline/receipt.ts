/** The pipeline that has taken a message. */
export interface ReceiptHolder<Message> {
  settleEarly(message: Message): Promise<void>;
}

/** What all copies of a message share. `Message` is a parameter because that class imports this. */
export class Receipt<Message extends { readonly status: string }> {
  settled = false;
  ledger: ReceiptHolder<Message> | undefined = undefined;
  /** The message as the pipeline took it, and its neighbours among those not yet settled. */
  taken: Message | undefined = undefined;
  older: Receipt<Message> | undefined = undefined;
  newer: Receipt<Message> | undefined = undefined;
  /** Its `partitionBy` key as a number, taken once because handlers may change the data. */
  keyHash = 0;

  constructor(
    readonly acknowledger: { ack(successful: Message[], failed: Message[]): unknown } | undefined,
    readonly ackData: unknown,
    readonly attempt: number,
  ) {}

  async settleAlone(message: Message): Promise<void> {
    this.settled = true;
    const ok = message.status === "ok";
    await this.acknowledger?.ack(ok ? [message] : [], ok ? [] : [message]);
  }
}
