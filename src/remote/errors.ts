import { HeadgateError } from "../core/helpers/errors.js";

/** An error as it crosses a socket. */
export interface WireFault {
  code: string;
  message: string;
}

export function connectionLost(why: string, cause?: unknown): HeadgateError {
  const options = cause === undefined ? undefined : { cause };
  return new HeadgateError("CONNECTION_LOST", `The connection was lost: ${why}`, options);
}

/** `what` continues "The peer sent …". */
export function protocolError(what: string, options?: ErrorOptions): HeadgateError {
  return new HeadgateError("PROTOCOL_ERROR", `The peer sent ${what}`, options);
}

export function messageTooLarge(bytes: number, limit: number): HeadgateError {
  return new HeadgateError(
    "LIMIT_EXCEEDED",
    `A message of ${bytes} bytes is over its receiver's maxMessageBytes of ${limit}`,
  );
}

/** All that a socket's client learns of an error that is not exposed. */
export const HIDDEN_FAULT: WireFault = {
  code: "REMOTE_FAILED",
  message: "The remote source failed. Its server tells why only if exposeErrors is set.",
};

/** The code and message of a thrown value, and nothing else of it. */
export function faultOf(reason: unknown): WireFault {
  const { code, message } = Object(reason);
  return {
    code: typeof code === "string" ? code : HIDDEN_FAULT.code,
    message: typeof message === "string" ? message : String(reason),
  };
}
