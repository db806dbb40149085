import { TimeoutError } from "../../core/helpers/timeout-error.js";

/** The gRPC status codes that matter here. */
export const Status = {
  CANCELLED: 1,
  UNKNOWN: 2,
  DEADLINE_EXCEEDED: 4,
  NOT_FOUND: 5,
  PERMISSION_DENIED: 7,
  RESOURCE_EXHAUSTED: 8,
  ABORTED: 10,
  INTERNAL: 13,
  UNAVAILABLE: 14,
  UNAUTHENTICATED: 16,
} as const;

/** The client's errors: gRPC's, or those of its HTTP library from REST and from token refreshes. */
export interface PubSubFault {
  code?: unknown;
  status?: unknown;
  message?: unknown;
  cause?: unknown;
  errorInfoMetadata?: Record<string, unknown> | null;
}

const FROM_HTTP: Record<number, number | undefined> = {
  401: Status.UNAUTHENTICATED,
  403: Status.PERMISSION_DENIED,
  404: Status.NOT_FOUND,
  408: Status.UNAVAILABLE,
  409: Status.ABORTED,
  429: Status.RESOURCE_EXHAUSTED,
  499: Status.CANCELLED,
  500: Status.INTERNAL,
};

const NETWORK_CODE =
  /^(ECONN[A-Z]+|E(HOST|NET)[A-Z]+|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|EADDRNOTAVAIL|E[MN]FILE|ERR_STREAM_PREMATURE_CLOSE|ERR_SOCKET_\w+|UND_ERR_(SOCKET|\w+_TIMEOUT)|TimeoutError)$/;
/** OAuth's refusals, and the prefixes that the client gives to any failure to get a token. */
const REFUSED_GRANT = /\b(invalid_grant|invalid_client|unauthorized_client|invalid_scope)\b/;
const FAILED_REFRESH = /Getting metadata from plugin failed|Could not refresh access token/;
const MAX_CAUSES = 4;

export const faultOf = (reason: unknown): PubSubFault => Object(reason) as PubSubFault;

/** The gRPC status that a fault stands for, on either transport. */
export function statusOf(reason: unknown): number | undefined {
  if (reason instanceof TimeoutError) return Status.DEADLINE_EXCEEDED;
  const { code, status, message } = faultOf(reason);
  if (REFUSED_GRANT.test(String(message))) return Status.UNAUTHENTICATED;
  const number = [code, status].find((value) => typeof value === "number");
  if (number === undefined) return isNetworkFault(reason) ? Status.UNAVAILABLE : undefined;
  if (number < 100) return number;
  // A 504 may come from a proxy that cannot reach the service, so it is no empty pull.
  if (number > 501) return Status.UNAVAILABLE;
  const isRefusal = [400, 403, 404].includes(number);
  return isRefusal && FAILED_REFRESH.test(String(message))
    ? Status.UNAUTHENTICATED
    : FROM_HTTP[number];
}

function isNetworkFault(reason: unknown): boolean {
  for (let depth = 0; depth < MAX_CAUSES; depth++, reason = faultOf(reason).cause) {
    if (NETWORK_CODE.test(String(faultOf(reason).code))) return true;
  }
  return false;
}

/** The metadata of a fault's `ErrorInfo`. Over REST, the client leaves the reply in the message. */
export function errorInfoOf(reason: unknown): Record<string, unknown> {
  const { errorInfoMetadata, message } = faultOf(reason);
  if (errorInfoMetadata) return errorInfoMetadata;
  try {
    const details: { "@type"?: string; metadata?: Record<string, unknown> }[] = JSON.parse(
      String(message),
    ).error.details;
    return details.find((detail) => detail["@type"]?.endsWith(".ErrorInfo"))?.metadata ?? {};
  } catch {
    return {};
  }
}
