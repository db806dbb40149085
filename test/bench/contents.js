/** Every suite, under its heading in docs/benchmarks.md and in the order of that page. */
export const CONTENTS = {
  "Streams and RxJS": ["fetch", "engine", "rxjs", "meter", "soak", "bundle"],
  "Node streams, HTTP and sockets": ["node-streams", "sse", "json", "respond", "remote"],
  "Flow and threads": ["flow", "threads"],
  "Pipelines and queues": ["pipeline", "file-queue", "pgmq"],
  "Time series and compression": ["gorilla", "archive", "zlib"],
};

export const SUITES = Object.values(CONTENTS).flat();
