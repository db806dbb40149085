/** The part of a `JsMsg` of `@nats-io/jetstream` that the source uses. */
export interface JetStreamDelivery {
  readonly data: Uint8Array;
  readonly subject: string;
  readonly headers?: Iterable<[string, string[]]> | undefined;
  readonly info: { stream: string; streamSequence: number; deliveryCount: number };
  ackAck(options: { timeout: number }): Promise<boolean>;
  nak(delay?: number): void;
  term(): void;
  working(): void;
}

/** The part of a pull `Consumer` of `@nats-io/jetstream` that the source uses. */
export interface JetStreamConsumer {
  fetch(options: {
    max_messages: number;
    expires: number;
  }): Promise<AsyncIterable<JetStreamDelivery> & { close(): unknown }>;
  /** Times are in nanoseconds here, as the server gives them. */
  info(): Promise<{
    config: {
      ack_policy: string;
      ack_wait?: number;
      backoff?: number[];
      /** An ephemeral consumer has one of 5 seconds by default. */
      inactive_threshold?: number;
      max_batch?: number;
      max_deliver?: number;
      max_expires?: number;
    };
  }>;
}
