import { startPipeline } from "headgate/pipeline";

/**
 * The body of a soak worker, which resolves once the harness has stopped it. A message is reported
 * before it is acknowledged, so one that is never reported was lost.
 */
export async function work(source, numberOf) {
  const stopping = new AbortController();
  process.once("message", () => stopping.abort());
  // No worker outlives a test that was killed.
  const orphaned = () => process.exit(1);
  process.once("disconnect", orphaned);

  const report = (messages) =>
    new Promise((resolve) => process.send(messages.map(numberOf), resolve));
  await startPipeline({
    source,
    processors: { concurrency: 4, maxDemand: 50 },
    handleMessage() {},
    batchers: { default: { timeout: 20, handleBatch: report } },
    signal: stopping.signal,
  }).done;
  process.off("disconnect", orphaned).disconnect();
}
