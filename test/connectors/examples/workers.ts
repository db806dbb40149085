import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/**
 * The webhook that an example posts `{ n }` to, and the way to start that example. Both last as long
 * as the test.
 */
export async function startWebhook(example: string, env: Record<string, string>) {
  const held: (() => void)[] = [];
  const webhook = {
    /** The number in each request, as it arrives. */
    calls: [] as number[],
    /** The numbers whose success was sent to a worker that still waited for it. */
    done: new Set<number>(),
    statusOf: (_n: number) => 200,
    /** The calls after this many get no answer until `resume`, so a fault always meets work. */
    holdAfter: Infinity,
    held,
    resume() {
      webhook.holdAfter = Infinity;
      for (const answer of held.splice(0)) answer();
    },
    startWorker,
  };

  const server = createServer(async (request, response) => {
    // A worker may be killed in the middle of a request.
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const n = Number(JSON.parse(body).n);
    function answer() {
      const status = webhook.statusOf(n);
      if (status === 200 && !request.socket.destroyed) webhook.done.add(n);
      response.writeHead(status).end();
    }
    if (webhook.calls.push(n) > webhook.holdAfter) held.push(answer);
    else answer();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());

  function startWorker(ownEnv = {}) {
    const WEBHOOK_URL = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const child = spawn(process.execPath, ["--import", "tsx", example], {
      env: { ...env, ...ownEnv, WEBHOOK_URL },
      stdio: ["ignore", "ignore", "pipe"],
    });
    const closed = once(child, "close");
    const worker = {
      errors: "",
      /** Resolves with its exit code, or the signal that killed it. */
      end: (signal: NodeJS.Signals) => (
        child.kill(signal),
        closed.then(([code, by]) => code ?? by)
      ),
    };
    child.stderr.on("data", (chunk) => (worker.errors += chunk));
    onTestFinished(async () => void (await worker.end("SIGKILL")));
    return worker;
  }
  return webhook;
}
