// Google's client, over gRPC and REST, against servers on loopback that fail in known ways.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createTcpServer } from "node:net";
import { promisify } from "node:util";
import { OAuth2Client } from "google-auth-library";
import { pubsubSource } from "headgate/pubsub";
import { manualSubscriber } from "headgate/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { grpc, subscriberAt } from "./client.js";

const subscription = "projects/test/subscriptions/faults";
const REST = { fallback: true, protocol: "http", sslCreds: undefined };
const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });

async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => (server.close(), sockets.forEach((socket) => socket.destroy())));
  return server.address().port;
}

const json = (status, body) => (response) =>
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
const failing = (code, details) => json(code, { error: { code, message: "no", details } });
const silent = () => {};

/** Answers each method from its list of replies, and then as a service with these ids does. */
async function restServer(replies, ids = ["a"]) {
  const calls = [];
  const waiting = ids.map((ackId) => ({ ackId }));
  const server = createServer(async (request, response) => {
    const method = /:(\w+)/.exec(request.url)[1];
    const call = { method, ...JSON.parse(Buffer.concat(await request.toArray())), open: true };
    calls.push(call);
    response.on("close", () => (call.open = false));
    const usual = () => json(200, method === "pull" ? { receivedMessages: waiting.splice(0) } : {});
    (replies[method]?.shift() ?? usual())(response);
  });
  return { calls, port: await listen(server) };
}

async function grpcServer(handlers, credentials = grpc.ServerCredentials.createInsecure()) {
  const server = new grpc.Server();
  const same = (bytes) => bytes;
  for (const [name, handler] of Object.entries(handlers))
    server.register(`/google.pubsub.v1.Subscriber/${name}`, handler, same, same, "unary");
  onTestFinished(() => server.forceShutdown());
  return promisify(server.bindAsync.bind(server))("127.0.0.1:0", credentials);
}

function read(client, options, count = 1) {
  const faults = [];
  const retry = { delay: 1, ...options?.retry };
  const onError = (reason) => faults.push(reason);
  const source = pubsubSource(client, { subscription, onError, ...options, retry });
  const reader = manualSubscriber(source);
  reader.request(count);
  onTestFinished(async () => (await reader.cancel(), client.close()));
  return { reader, faults };
}

describe("over REST", () => {
  test.each([
    ...[408, 429, 500, 502, 503, 504].map((status) => [status, failing(status)]),
    ["a proxy's page", (response) => response.writeHead(502).end("<html>Bad Gateway</html>")],
    ["a reset", (response) => response.socket.resetAndDestroy()],
    ["a cut reply", (response) => response.writeHead(200).write("{", () => response.destroy())],
  ])("%s is reported and retried in every call", async (_, fault) => {
    const replies = { pull: [fault], modifyAckDeadline: [fault], acknowledge: [fault] };
    const { port, calls } = await restServer(replies);
    const { reader, faults } = read(subscriberAt(port, REST));
    await until(() => expect(reader.reason ?? reader.events).toHaveLength(1));
    await reader.events[0].ack();
    expect([faults.length, calls.length]).toEqual([3, 6]);
  });

  test.each([
    [400, "PUBSUB_REFUSED"],
    [401, "PUBSUB_UNAUTHENTICATED"],
    [403, "PUBSUB_PERMISSION_DENIED"],
    [404, "PUBSUB_NOT_FOUND"],
  ])("%i ends the stream with %s", async (status, code) => {
    const { port } = await restServer({ pull: [failing(status)] });
    const { reader } = read(subscriberAt(port, REST));
    await until(() => expect(reader.reason).toMatchObject({ code, cause: { status } }));
  });

  test("exactly-once errors are handled per id", async () => {
    const metadata = { b: "TRANSIENT_FAILURE", c: "PERMANENT_FAILURE_INVALID_ACK_ID" };
    const details = [{ "@type": "type.googleapis.com/google.rpc.ErrorInfo", metadata }];
    const { port, calls } = await restServer({ acknowledge: [failing(400, details)] }, [..."abc"]);
    const { reader } = read(subscriberAt(port, REST), {}, 3);
    await until(() => expect(reader.events).toHaveLength(3));
    const results = reader.events.map((message) => message.ack().catch(({ code }) => code));
    expect(await Promise.all(results)).toEqual([undefined, undefined, "PUBSUB_ACK_ID_REFUSED"]);
    expect(calls.at(-1).ackIds).toEqual(["b"]);
  });

  test("a silent service is reported, and its calls are closed", async () => {
    const replies = { pull: [silent], modifyAckDeadline: [silent], acknowledge: [silent] };
    const { port, calls } = await restServer(replies);
    const { reader, faults } = read(subscriberAt(port, REST), { fetchTimeout: 500, timeout: 2000 });
    await until(() => expect(reader.events).toHaveLength(1));
    await reader.events[0].ack();
    expect(faults.map(({ code }) => code)).toEqual(["TIMEOUT", "TIMEOUT"]);
    await until(() => expect(calls.filter(({ open }) => open)).toEqual([]));
  });

  test("a long pull on an idle subscription is no fault", async () => {
    const { port } = await restServer({ pull: [silent], modifyAckDeadline: [failing(400)] });
    const { reader, faults } = read(subscriberAt(port, REST), { fetchTimeout: 500 });
    await until(() => expect(reader.events).toHaveLength(1));
    expect(faults).toEqual([]);
  });
});

describe("over gRPC", () => {
  const options = { fetchTimeout: 500, retry: { count: 1 } };

  test.each([
    ["never connects", () => listen(createTcpServer())],
    ["connects and stays silent", () => grpcServer({ Pull: silent, ModifyAckDeadline: silent })],
  ])("a channel that %s is reported, and uses up retry.count", async (_, start) => {
    const { reader, faults } = read(subscriberAt(await start()), options);
    await until(() => expect([4, "TIMEOUT"]).toContain(reader.reason?.code));
    expect(faults).toHaveLength(1);
  });

  test("a long pull on an idle subscription is no fault", async () => {
    const Pull = vi.fn();
    const ModifyAckDeadline = (_, reply) => reply({ code: grpc.status.INVALID_ARGUMENT });
    const port = await grpcServer({ Pull, ModifyAckDeadline });
    const { faults } = read(subscriberAt(port), { fetchTimeout: 1000 });
    await until(() => expect(Pull).toHaveBeenCalledTimes(3));
    expect(faults).toEqual([]);
  });
});

describe.each(["REST", "gRPC"])("a token refresh over %s", (transport) => {
  /** A client whose token endpoint always answers with `reply`. */
  async function clientWith(reply) {
    const oauth2TokenUrl = `http://127.0.0.1:${await listen(createServer((_, to) => reply(to)))}`;
    const authClient = new OAuth2Client({ endpoints: { oauth2TokenUrl } });
    authClient.setCredentials({ refresh_token: "made-up" });
    if (transport === "REST")
      return subscriberAt((await restServer({})).port, { ...REST, authClient });
    // gRPC sends tokens only over TLS.
    const command =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -keyout -";
    const pem = execFileSync("openssl", command.split(" "), { stdio: "pipe" });
    const tls = grpc.ServerCredentials.createSsl(null, [{ private_key: pem, cert_chain: pem }]);
    const sslCreds = grpc.credentials.combineChannelCredentials(
      grpc.credentials.createSsl(pem),
      grpc.credentials.createFromGoogleCredential(authClient),
    );
    const name = { "grpc.ssl_target_name_override": "localhost" };
    return subscriberAt(await grpcServer({ Pull: silent }, tls), { authClient, sslCreds, ...name });
  }

  test.each([
    ["503", json(503, { error: "temporarily_unavailable" }), /temporarily_unavailable/],
    ["a reset", (response) => response.socket.resetAndDestroy(), /ECONNRESET|hang up/],
  ])("that meets %s is reported and retried", async (_, reply, message) => {
    const { reader, faults } = read(await clientWith(reply));
    await until(() => expect(reader.reason ?? faults.length).toBeGreaterThan(1));
    expect(faults[0].message).toMatch(message);
  });

  test("that is refused ends the stream", async () => {
    const { reader } = read(await clientWith(json(400, { error: "invalid_grant" })));
    await until(() => expect(reader.reason?.code).toBe("PUBSUB_UNAUTHENTICATED"));
    expect(reader.reason.message).toContain("invalid_grant");
  });
});
