// Each end against a peer that breaks the rules, over a WebSocket on loopback.
import { once } from "node:events";
import { forEach, onWarning, producer, toArray } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { settle } from "../support/time.js";
import { binary, byHand, connectByHand, MAX, messages } from "./by-hand.js";
import { endless, listen, outcome, pairs, upTo } from "./links.js";

const { batch, cancel, credit, end, hello, open, ping, ready } = messages;
const MIB = 2 ** 20;
const never = () => new Promise(() => {});

/** A server with two clients: `peer` misbehaves, and `expectOthersServed` checks on the other. */
async function serve(sources, options?) {
  const { server, url } = await listen();
  const ends = [];
  const offered = Object.assign(sources, { numbers: upTo });
  server.on("connection", (socket) =>
    ends.push({ socket, ...serveSources(socket, offered, options) }),
  );
  const peer = await connectByHand(url);
  const other = remoteSources(new WebSocket(url));
  onTestFinished(other.close);
  const expectOthersServed = async () =>
    expect(await toArray(other.source("numbers", 3000))).toEqual(upTo(3000));
  await expectOthersServed();
  return { peer, served: ends[0], expectOthersServed };
}

/** Waits until `read` has given the same number through many turns of the event loop. */
async function untilSteady(read) {
  for (let same = 0, last; same < 200; same++) {
    await settle();
    if (read() !== last) [same, last] = [0, read()];
  }
}

describe("a server serves only the names that were offered", () => {
  const inherited = Object.getOwnPropertyNames(Object.prototype);

  test("not those of Object.prototype, of the object's own prototype, or near misses", async () => {
    const secret = vi.fn(() => ["secret"]);
    const sources = Object.defineProperty(Object.create({ secret }), "hidden", { value: secret });
    const { peer } = await serve(sources);
    const names = [...inherited, "prototype", "secret", "hidden", "", "Numbers", "numbers.call"];
    names.forEach((name, i) => peer.send(open(i + 1, name), credit(i + 1, 10)));
    await peer.roundTrip();
    const answers = peer.received.filter(({ type }) => type !== "ready");
    expect(answers.map(({ error }) => error?.code)).toEqual(names.map(() => "UNKNOWN_SOURCE"));
    expect(secret).not.toHaveBeenCalled();
  });

  test("and a refusal neither lists them nor repeats a long name", async () => {
    const { peer } = await serve({});
    peer.send(open(1, "x".repeat(100_000)));
    const refusal = JSON.stringify(await peer.next({ type: "end" }));
    expect(refusal).not.toContain("numbers");
    expect(refusal.length).toBeLessThan(1024);
  });

  test("a __proto__ key in an argument stays a key", async () => {
    const { peer } = await serve({ keys: (it) => [Object.keys(it), it.isAdmin ?? null] });
    const argument = JSON.parse('{"__proto__":{"isAdmin":true}}');
    peer.send(open(1, "keys", { arguments: [argument] }), credit(1, 10));
    await peer.next({ type: "end" });
    expect(peer.received.flatMap(({ events = [] }) => events)).toEqual([["__proto__"], null]);
  });
});

describe("a message that breaks the rules closes that connection alone, and cancels its sources", () => {
  const chunked = (payload, bytes) =>
    binary(open(2, "numbers", { arguments: [null], payload }), bytes);
  const sized = (text) => open(2, "numbers", { arguments: [text] });

  test.for([
    ["text that is no JSON", "{"],
    ["an empty message", ""],
    ["null", "null"],
    ["an array", "[]"],
    ["deep nesting", "[".repeat(20_000) + "]".repeat(20_000)],
    ["another version", { ...ping(), headgate: 2 }],
    ["an unknown type", { headgate: 1, type: "constructor" }],
    ["a name that is no string", open(2, ["numbers"])],
    ["two arguments", open(2, "numbers", { arguments: [1, 2] })],
    ["an id that is in use", open(1, "numbers")],
    ["negative credit", credit(1, -1)],
    ["credit as text", credit(1, "5")],
    ["credit of 1e999", JSON.stringify(credit(1, 7)).replace("7", "1e999")],
    ["a stride of 0", credit(1, 1, { stride: 0 })],
    ["credit for a stream that was never opened", credit(9, 1)],
    ["a batch that nobody asked for", batch(1, [1])],
    ["bytes without a header", Buffer.from([1, 2, 3])],
    ["a header that is no UTF-8", Buffer.from([0xff, 10])],
    ["a chunk longer than its payload", chunked([[0, "Uint8Array", 2 ** 40]], [1])],
    ["a chunk of a type that is none", chunked([[0, "constructor", 1]], [1])],
    ["a chunk with half an element", chunked([[0, "Float64Array", 4]], [1, 2, 3, 4])],
    ["a chunk placed at __proto__", chunked([["__proto__", "Uint8Array", 1]], [1])],
    ["a codec's payload, with no codec", chunked("bytes", [1])],
    ["text over maxMessageBytes", sized("x".repeat(50_000)), "LIMIT_EXCEEDED"],
    ["text that is over it only as UTF-8", sized("€".repeat(20_000)), "LIMIT_EXCEEDED"],
    ["bytes over it", chunked([[0, "Uint8Array", 50_000]], Buffer.alloc(50_000)), "LIMIT_EXCEEDED"],
  ])("%s", async ([, message, code = "PROTOCOL_ERROR"]) => {
    const running = endless();
    const options = { maxMessageBytes: 50_000 };
    const { peer, served, expectOthersServed } = await serve({ running: running.source }, options);
    peer.send(open(1, "running"), credit(1, 5));
    await peer.next({ type: "batch" });
    peer.send(message, open(3, "numbers", { arguments: [1] }), credit(3, 1));
    expect((await served.closed).code).toBe(code);
    await Promise.all([peer.closed, running.released]);
    expect(peer.received.at(-1)).toEqual({
      ...messages.close(),
      error: { code, message: expect.not.stringMatching(/\n|\.ts|node:/) },
    });
    expect(peer.received.filter(({ id }) => id > 1)).toEqual([]);
    await expectOthersServed();
  });
});

test("a message of exactly maxMessageBytes is served, and the default limit is 1 MiB", async () => {
  const { peer, served } = await serve({ length: (text) => [text.length] });
  const ofSize = (id, bytes) => {
    const withText = (text) => open(id, "length", { arguments: [text] });
    return withText("x".repeat(bytes - JSON.stringify(withText("")).length));
  };
  peer.send(ofSize(1, MIB), credit(1, 5));
  expect(await peer.next({ type: "end" })).toEqual(end(1));
  peer.send(ofSize(2, MIB + 1));
  expect((await served.closed).code).toBe("LIMIT_EXCEEDED");
});

describe("maxStreams", () => {
  const refused = (peer) => peer.received.filter(({ error }) => error?.code === "LIMIT_EXCEEDED");

  test("refuses further streams of that connection, until one has gone", async () => {
    const idle = vi.fn(() => producer(never));
    const { peer, expectOthersServed } = await serve({ idle }, { maxStreams: 3 });
    for (let id = 1; id <= 5; id++) peer.send(open(id, "idle"), credit(id, 1));
    await peer.roundTrip();
    expect(refused(peer).map(({ id }) => id)).toEqual([4, 5]);
    await expectOthersServed();
    peer.send(cancel(1), open(6, "idle"), credit(6, 1));
    await peer.roundTrip();
    expect(idle).toHaveBeenCalledTimes(4);
  });

  test("is 1000 by default, and counts streams that have no credit", async () => {
    const { peer } = await serve({});
    for (let id = 1; id <= 1001; id++) peer.send(open(id, "numbers"));
    await peer.roundTrip();
    expect(refused(peer).map(({ id }) => id)).toEqual([1001]);
  });

  /** How many of 30 streams start their source, when each is cancelled before the next is opened. */
  async function startedDespiteCancelling(start) {
    const slow = vi.fn(start);
    const { peer } = await serve({ slow }, { maxStreams: 3 });
    for (let id = 1; id <= 30; id++) {
      peer.send(open(id, "slow"), credit(id, 1));
      await peer.roundTrip();
      peer.send(cancel(id));
    }
    return slow.mock.calls.length;
  }

  test("is not evaded by cancelling a source that is still starting", async () => {
    expect(await startedDespiteCancelling(never)).toBeLessThanOrEqual(7);
  });

  test("is not evaded by cancelling a source that is still cleaning up", async () => {
    const iterator = { next: async () => ({ value: 0 }), return: never };
    const start = () => ({ [Symbol.asyncIterator]: () => iterator });
    expect(await startedDespiteCancelling(start)).toBeLessThanOrEqual(7);
  });

  test("is not evaded by cancelling a source that is still in a read", async () => {
    async function* start() {
      yield await never();
    }
    expect(await startedDespiteCancelling(start)).toBeLessThanOrEqual(7);
  });
});

describe("a client that grants endless credit and reads nothing", () => {
  const SIZE = 16_384;
  const text = "x".repeat(SIZE);
  /** The kernel's buffers on both ends take some MiB before the socket's own fills. */
  const KERNEL = 16 * MIB;

  /** Each kind of source calls `make` for an event. */
  const kinds = {
    *synchronous(make) {
      for (;;) yield make();
    },
    async *async(make) {
      for (;;) yield make();
    },
    async *"I/O"(make) {
      for (;;) yield await settle().then(make);
    },
  };

  test.for([
    ["synchronous", 1, text],
    ["synchronous", 1, new Uint8Array(SIZE)],
    ["synchronous", 500, text],
    ["async", 1, text],
    ["async", 500, text],
    ["I/O", 500, text],
  ])("holds little on the server: %s source, %i streams (%#)", async ([kind, streams, event]) => {
    let read = 0;
    const make = () => {
      // A server that never pauses fails here, before it runs out of memory.
      if (++read * SIZE > 256 * MIB) throw new Error("The source was not paused");
      return event;
    };
    const { peer, served, expectOthersServed } = await serve(
      { flood: () => kinds[kind](make) },
      { onError() {} },
    );
    peer.socket.pause();
    for (let id = 1; id <= streams; id++) {
      peer.send(open(id, "flood"), credit(id, MAX, { stride: MAX, freed: MAX }), credit(id, MAX));
    }
    await expect.poll(() => served.socket.bufferedAmount).toBeGreaterThan(MIB / 2);
    await untilSteady(() => read);
    expect(served.socket.bufferedAmount).toBeLessThan(2 * MIB);
    expect(read * SIZE).toBeLessThan(KERNEL + 2 * MIB + streams * 2 * SIZE);
    await expectOthersServed();
  });

  test("is dropped by the heartbeat, and its source is cancelled", async () => {
    const flood = endless(() => text);
    const { serverEnd, clientEnd } = await pairs.socket();
    const served = serveSources(serverEnd, { flood: flood.source }, { heartbeat: 100 });
    clientEnd.pause();
    byHand(clientEnd).send(open(1, "flood"), credit(1, MAX));
    expect((await served.closed).code).toBe("CONNECTION_LOST");
    await Promise.all([flood.released, once(serverEnd, "close")]);
    clientEnd.terminate();
  });

  test.for([
    ["ping", ping],
    ["hello", hello],
    ["an unknown name", (id) => open(id, "unknown")],
  ])("cannot pile up the replies to %s", async ([, request]) => {
    const flood = endless(() => text);
    const { peer, served, expectOthersServed } = await serve({ flood: flood.source });
    peer.socket.pause();
    peer.send(open(1, "flood"), credit(1, MAX));
    await expect.poll(() => served.socket.bufferedAmount).toBeGreaterThan(MIB / 2);
    await untilSteady(() => flood.read);
    for (let id = 2; id < 12_000; id++) peer.send(request(id));
    expect((await served.closed).code).toBe("LIMIT_EXCEEDED");
    await flood.released;
    await expectOthersServed();
    peer.socket.terminate();
  });
});

describe("a client learns nothing of why a source failed", () => {
  const SECRET = "hunter2";
  const secretError = () =>
    Object.assign(new Error(`password ${SECRET}`, { cause: `cause ${SECRET}` }), {
      code: `CODE_${SECRET}`,
      query: `query ${SECRET}`,
    });
  const fail = () => {
    throw secretError();
  };

  async function failureOf(failing, options?) {
    onTestFinished(onWarning(() => {}));
    const { peer } = await serve({ failing }, options);
    peer.send(open(1, "failing"), credit(1, 10));
    const { error } = await peer.next({ type: "end" });
    return { error, wire: JSON.stringify(peer.received) };
  }

  test.for([
    ["its function throws", fail],
    ["its function rejects", async () => fail()],
    ["it throws a string", () => Promise.reject(SECRET)],
    ["it fails while it is read", () => producer(fail)],
    ["its function returns no input", () => ({ [SECRET]: SECRET })],
    [
      "an event's getter throws",
      () => [Object.defineProperty({}, "a", { get: fail, enumerable: true })],
    ],
  ])("when %s", async ([, failing]) => {
    const { error, wire } = await failureOf(failing);
    expect(Object.keys(error)).toEqual(["code", "message"]);
    expect(wire).not.toMatch(new RegExp(`${SECRET}|\\.ts|node:`));
  });

  test("when exposeErrors declines, or throws", async () => {
    for (const exposeErrors of [() => false, fail]) {
      expect((await failureOf(fail, { exposeErrors })).wire).not.toContain(SECRET);
    }
  });

  test("and with exposeErrors it gets the code and message, but no stack, cause or field", async () => {
    const { error, wire } = await failureOf(fail, { exposeErrors: true });
    expect(error).toEqual({ code: `CODE_${SECRET}`, message: `password ${SECRET}` });
    expect(wire).not.toMatch(/\.ts|cause|query/);
  });
});

describe("a client whose server breaks the rules closes the connection, and fails its streams", () => {
  async function connect(options?) {
    const { serverEnd, clientEnd } = await pairs.socket();
    const peer = byHand(serverEnd);
    const remote = remoteSources(clientEnd, options);
    peer.send(ready());
    return { peer, remote };
  }

  test.for([
    ["more events than its credit", [batch(1, upTo(11))]],
    ["more bytes than its credit", upTo(4).map(() => batch(1, ["x".repeat(900)]))],
    ["an empty batch", [batch(1, [])]],
    ["a batch for a stream that was never opened", [batch(3, [1])]],
    ["a credit, which only a server takes", [credit(1, 1)]],
    ["an error that is no object", [end(1, { error: "failed" })]],
    ["an error that is null", [end(1, { error: null })]],
    ["a cloned error", [end(1, { thrown: [{ kind: "leaf", value: 1 }] })]],
    ["a message over maxMessageBytes", [batch(1, ["x".repeat(2000)])], "LIMIT_EXCEEDED"],
  ])("%s", async ([, sent, code = "PROTOCOL_ERROR"]) => {
    const { peer, remote } = await connect({
      maxDemand: 10,
      maxBytes: 1000,
      maxMessageBytes: 2000,
    });
    const stuck = forEach(remote.source("first"), () => remote.closed).catch((error) => error);
    const bystander = outcome(remote.source("second"));
    await peer.next({ type: "credit", id: 2 });
    peer.send(...sent);
    expect((await stuck).code).toBe(code);
    expect((await bystander).error.code).toBe(code);
    await peer.closed;
  });

  test("a size that the server states itself does not buy it more bytes", async () => {
    const { peer, remote } = await connect({ maxBytes: 1000 });
    forEach(remote.source("first"), () => remote.closed).catch(() => {});
    await peer.next({ type: "credit" });
    peer.send(...upTo(4).map(() => batch(1, ["x".repeat(900)], { bytes: 0 })));
    expect((await remote.closed).code).toBe("PROTOCOL_ERROR");
  });
});
