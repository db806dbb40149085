/** The guides by group, as the site lists them. Each name stands for docs/NAME.md. */
export const READING_ORDER = {
  "Start here": ["getting-started", "demand", "operators", "recipes", "comparison", "installing"],
  Streams: [
    "rxjs",
    "rxjs-setup",
    "sources-and-sinks",
    "web-streams",
    "node-streams",
    "http",
    "serving",
    "remote",
  ],
  Concurrency: ["tasks", "fan-out", "flow", "threads"],
  "Pipelines and queues": ["pipelines", "file-queue", "scaling-out", "pgmq", "pubsub", "nats"],
  "Time series and compression": ["time-series", "archives", "command", "zlib"],
  "Testing and monitoring": ["testing", "monitoring", "opentelemetry"],
  Reference: [
    "errors-and-limits",
    "benchmarks",
    "from-elixir",
    "remote-protocol",
    "gorilla-format",
    "gorilla-codecs",
    "architecture",
  ],
};
