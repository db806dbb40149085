interface CallOptions {
  timeout: number;
  retry: null;
}

/** One delivery in the reply to a pull. Over JSON, any field with its default value is absent. */
export interface Received {
  ackId?: string | null;
  deliveryAttempt?: number | null;
  message?: {
    data?: Uint8Array | string | null;
    attributes?: Record<string, string> | null;
    messageId?: string | null;
    orderingKey?: string | null;
    publishTime?: { seconds?: unknown; nanos?: number | null } | null;
  } | null;
}

export type PullReply = readonly [{ receivedMessages?: readonly Received[] | null }, ...unknown[]];

/** What is needed of `v1.SubscriberClient` from `@google-cloud/pubsub`. */
export interface PubsubClient {
  pull(
    request: { subscription: string; maxMessages: number },
    options: CallOptions,
  ): Promise<PullReply>;
  acknowledge(
    request: { subscription: string; ackIds: string[] },
    options: CallOptions,
  ): Promise<unknown>;
  modifyAckDeadline(
    request: { subscription: string; ackIds: string[]; ackDeadlineSeconds: number },
    options: CallOptions,
  ): Promise<unknown>;
  /** Fills `innerApiCalls`. */
  initialize?(): Promise<unknown>;
  /**
   * Holds the only forms of the calls that can be cancelled. They are used instead of the methods,
   * except for an `acknowledge` or `modifyAckDeadline` that you have assigned to the client. Without
   * them, stopping is just as quick, but a pull stays open for up to `fetchTimeout` on gRPC, and until
   * it is answered on REST.
   */
  innerApiCalls?: Record<string, unknown>;
}
