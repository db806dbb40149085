// Google's client with the built package.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { grpc } from "./client.js";

test("a pull that is never answered holds up neither stop() nor the end of the process", async () => {
  // The fake answers within 500 ms, so this server stands in for a long wait.
  const server = new grpc.Server();
  const pulls = [];
  const same = (bytes) => bytes;
  server.register(
    "/google.pubsub.v1.Subscriber/Pull",
    (call) => pulls.push(call),
    same,
    same,
    "unary",
  );
  const insecure = grpc.ServerCredentials.createInsecure();
  const port = await promisify(server.bindAsync.bind(server))("127.0.0.1:0", insecure);
  const child = spawn(process.execPath, ["test/connectors/pubsub/stopper.js", port], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  onTestFinished(() => (child.kill(), server.forceShutdown()));
  let output = "";
  child.stdout.on("data", (text) => (output += text));
  await vi.waitFor(() => expect(pulls).toHaveLength(1), { timeout: 30_000 });
  expect(pulls[0].metadata.get("x-goog-request-params")).toEqual([
    "subscription=projects%2Ftest%2Fsubscriptions%2Fidle",
  ]);
  child.stdin.end();
  const [code] = await once(child, "close", { signal: AbortSignal.timeout(15_000) });
  expect([code, output]).toEqual([0, "stopped\n"]);
});

test("its type fits without a cast", () => {
  const flags = "--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --types node";
  const command = [
    "node_modules/typescript/bin/tsc",
    ...flags.split(" "),
    "test/connectors/pubsub/fits.ts",
  ];
  const { status, stdout } = spawnSync(process.execPath, command, { encoding: "utf8" });
  expect([status, stdout]).toEqual([0, ""]);
});
