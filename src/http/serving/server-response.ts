import { closedError } from "../../core/helpers/errors.js";
import { quietly } from "../../core/helpers/promises.js";

/** Node's `ServerResponse` or `Http2ServerResponse`, as Express, Koa and NestJS also have. */
export interface ServerResponseLike {
  readonly statusCode: number;
  readonly headersSent: boolean;
  readonly writableEnded: boolean;
  hasHeader(name: string): boolean;
  setHeader(name: string, value: string): unknown;
  write(chunk: Uint8Array, written?: () => void): boolean;
  end(): unknown;
  destroy(error?: Error): unknown;
  on(event: string, listener: () => void): unknown;
  off(event: string, listener: () => void): unknown;
}

/** What only some responses have. */
export interface NodeResponse extends ServerResponseLike {
  readonly destroyed?: boolean;
  readonly req?: { method?: string; httpVersion?: string; socket?: ResponseSocket };
  /** In HTTP/2. */
  readonly stream?: { destroyed: boolean };
  flushHeaders?(): void;
  /** Added by compression middleware, which otherwise holds small writes back. */
  flush?(): void;
}

interface ResponseSocket extends Pick<ServerResponseLike, "on" | "off"> {
  readonly destroyed: boolean;
  resetAndDestroy?(): unknown;
}

/** Whether the client has left, or other code has ended the response. */
export function isOver(response: NodeResponse): boolean {
  const connection = response.stream ?? response.req?.socket;
  return Boolean(response.writableEnded || response.destroyed || connection?.destroyed);
}

/** Node drops what is written to a response without a body, and so would never pause the source. */
export function hasBody({ req, statusCode }: NodeResponse): boolean {
  return req?.method !== "HEAD" && statusCode !== 204 && statusCode !== 304;
}

/** Calls `listener` when the response is sent or its client leaves. Returns a function to stop. */
export function onOver(response: NodeResponse, listener: () => void): () => void {
  const events = ["finish", "close", "error"];
  // A response that is queued behind another on its connection does not hear that close.
  const isQueued = (response as { socket?: unknown }).socket === null;
  const socket = isQueued ? response.req?.socket : undefined;
  for (const event of events) response.on(event, listener);
  socket?.on("close", listener);
  return () => {
    for (const event of events) response.off(event, listener);
    socket?.off("close", listener);
  };
}

/** Ends the response without its end marker. docs/serving.md names the clients that miss that. */
export function breakOff(response: NodeResponse, cause: unknown): void {
  const { req } = response;
  // In HTTP/1.0 a close is the clean end. Only a plain TCP socket can be reset.
  if (req?.httpVersion === "1.0") void quietly(() => req.socket?.resetAndDestroy?.());
  // Without an error, HTTP/2 would close the stream with NO_ERROR.
  response.destroy(response.stream ? closedError({ cause }) : undefined);
}
