const NO_BYTE_LIMIT = { "buffer.maxBytes": "no limit" };

const HTTP_RETRIES = { "retry.when": "any error but a status that is not transient" };
const FILE_RETRIES = { ...HTTP_RETRIES, "retry.count": "5", "retry.delay": "500" };

const CONNECTOR_RETRIES = {
  "retry.count": "no limit for a fetch, and 10 for an acknowledgement",
  "retry.maxDelay": "5,000, or `delay` if that is longer",
  "retry.jitter": "0.5",
};

/**
 * The functions that give a shared type of options, such as `BufferOptions`, other defaults than its
 * comments state. A comment on the type cannot say which function it is shown for.
 */
export const INNER_DEFAULTS = {
  asyncExpand: { "backlog.size": "2,000,000", "backlog.maxBytes": "64 MiB of byte chunks" },
  branch: {
    "buffer.size": "the branch's `maxDemand`",
    "buffer.maxBytes": "the branch's `maxBytes`",
    "buffer.overflow": "none, so a full branch pauses the hub",
  },
  concatMap: NO_BYTE_LIMIT,
  download: FILE_RETRIES,
  fetchEvents: {
    ...HTTP_RETRIES,
    "retry.count": "10 in a row that do not connect",
    "retry.delay": "1000",
  },
  flatMap: NO_BYTE_LIMIT,
  jetStreamSource: CONNECTOR_RETRIES,
  leasedSource: CONNECTOR_RETRIES,
  mergeMap: NO_BYTE_LIMIT,
  openArchive: FILE_RETRIES,
  pgmqSource: CONNECTOR_RETRIES,
  pubsubSource: CONNECTOR_RETRIES,
};
