import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";

const BINARY = ".cache/pstest-server";

/** Builds and starts Google's fake. */
export async function startFake() {
  const env = { ...process.env, GO111MODULE: "off", GOPATH: "/usr/share/gocode", CGO_ENABLED: "0" };
  const build = ["build", "-o", BINARY, "test/connectors/pubsub/fake/main.go"];
  await promisify(execFile)("go", build, { env }).catch((cause) => {
    throw new Error(
      "Cannot build the Pub/Sub fake: install golang-go and golang-google-cloud-dev",
      { cause },
    );
  });
  const server = spawn(BINARY, { stdio: ["pipe", "pipe", "inherit"] });
  const [address] = await once(server.stdout, "data");
  return { port: Number(String(address).split(":").at(-1)), stop: () => server.stdin.end() };
}
