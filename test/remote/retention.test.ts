// What the messages of one peer can make a connection hold.
import v8 from "node:v8";
import { forEach, producer, toArray } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { describe, expect, onTestFinished, test } from "vitest";
import { expectCollected } from "../support/garbage.js";
import { settle } from "../support/time.js";
import { byHand, MAX, messages } from "./by-hand.js";
import { endless, link, outcome, pairs, upTo } from "./links.js";

const { batch, cancel, credit, open, ping, ready } = messages;
const KIB = 1024;
const MIB = KIB * KIB;
const never = () => new Promise(() => {});
const many = (length, make) => upTo(length).map(make);

/** Opens streams that stay open, one after the other, and gives how many the server admits. */
async function admitted(kind, count, argument, options = {}) {
  const held = () => producer((_demand, { index }) => (index === 0 ? [1] : never()));
  const { remote } = await link(kind, { held }, options, { codec: options.codec });
  onTestFinished(remote.close);
  for (let i = 0; i < count; i++) {
    const first = await new Promise((resolve) => {
      forEach(remote.source("held", argument), resolve).catch(resolve);
    });
    if (first === 1) continue;
    expect(first).toMatchObject({ code: "LIMIT_EXCEEDED" });
    expect(first.message).toContain("maxArgumentBytes");
    return i;
  }
  return count;
}

/** A server on a socket, and a client of it that is written by hand. */
async function serve(sources, options?) {
  const { serverEnd, clientEnd } = await pairs.socket();
  const served = serveSources(serverEnd, sources, options);
  const peer = byHand(clientEnd);
  const refused = () => peer.received.filter(({ error }) => error).map(({ id }) => id);
  return { serverEnd, served, peer, refused };
}

/** A socket whose buffer empties only when the test says so. */
class StuckSocket extends EventTarget {
  readyState = 1;
  bufferedAmount = 0;
  sent = [];
  send(text) {
    this.sent.push(JSON.parse(text));
    this.bufferedAmount += text.length;
  }
  close() {
    this.readyState = 3;
  }
  receive(...all) {
    for (const message of all) {
      this.dispatchEvent(Object.assign(new Event("message"), { data: JSON.stringify(message) }));
    }
  }
}

describe("an argument counts for the memory that it takes", () => {
  const maxArgumentBytes = 100 * KIB;
  const nested = (depth) => upTo(depth).reduce((inner) => [inner], []);
  const hiding = (value) => many(100, (i) => (i === 50 ? value : 0));

  // Each is under 20 KiB of JSON, and takes over 100 KiB in V8.
  describe.for(["socket", "port"])("on a %s", (kind) => {
    test.for([
      ["empty objects", many(2000, () => ({}))],
      ["empty arrays", many(3000, () => [])],
      ["nested arrays", many(10, () => nested(300))],
      ["objects with keys of their own", many(1200, (i) => ({ [`k${i}`]: 0 }))],
      ["keys that are indexes", many(500, () => ({ 34: 0 }))],
      ["a part that samples would miss", hiding(hiding(many(2000, () => ({}))))],
    ])("%s", async ([, argument]) => {
      expect(await admitted(kind, 4, argument, { maxArgumentBytes })).toBe(1);
    });
  });

  const large = "x".repeat(maxArgumentBytes);
  const cycle = { large };
  cycle.self = cycle;

  test.for([
    ["a long key", { [large]: 0 }],
    ["a map", new Map([[1, large]])],
    ["a set", new Set([large])],
    ["an error's cause", new Error("", { cause: large })],
    ["a named property of an array", Object.assign([], { large })],
    ["a cycle", cycle],
    ["the buffer behind a view", new Uint8Array(maxArgumentBytes).subarray(0, 1)],
  ])("and so does %s", async ([, argument]) => {
    expect(await admitted("port", 4, argument, { maxArgumentBytes })).toBe(1);
  });

  test("after a codec has expanded it", async () => {
    const codec = {
      encode: JSON.stringify,
      decode: (text) => JSON.parse(text).map((value) => (value === "large" ? large : value)),
    };
    expect(await admitted("socket", 4, "large", { maxArgumentBytes, codec })).toBe(1);
  });

  test("and for its whole message, which a part may keep alive", async () => {
    const { peer, refused } = await serve({ upTo }, { maxArgumentBytes });
    for (const id of [1, 2]) peer.send(open(id, "upTo", { arguments: ["a"], bytes: 0, large }));
    await peer.roundTrip();
    expect(refused()).toEqual([2]);
  });

  test("at a depth that would overflow the stack", async () => {
    const { peer, refused } = await serve({ upTo });
    const deep = `[${"[".repeat(300_000)}${"]".repeat(300_000)}]`;
    for (const id of [1, 2]) peer.send(JSON.stringify(open(id, "upTo")).replace("[]", deep));
    await peer.roundTrip();
    expect(refused()).toEqual([2]);
  });
});

describe("maxArgumentBytes", () => {
  test.for([
    ["text", "x".repeat(MIB - KIB)],
    ["text that is not Latin-1", `€${"x".repeat(MIB - KIB)}`],
    ["bytes", new Uint8Array(MIB - KIB)],
  ])("is 16 MiB of %s on a socket", async ([, argument]) => {
    expect(await admitted("socket", 20, argument)).toBe(17);
  });

  test("does not apply to a port unless it is set", async () => {
    expect(await admitted("port", 4, new Uint8Array(10 * MIB))).toBe(4);
  });

  test("can be lifted", async () => {
    const argument = new Uint8Array(MIB - KIB);
    expect(await admitted("socket", 20, argument, { maxArgumentBytes: Infinity })).toBe(20);
  });

  test("is checked", () => {
    const call = () => serveSources(new StuckSocket(), {}, { maxArgumentBytes: 0 });
    expect(call).toThrow(/maxArgumentBytes must be/);
  });

  test("admits one argument that is over it, and the next once there is room", async () => {
    const { peer, refused } = await serve({ upTo }, { maxArgumentBytes: 10 * KIB });
    const large = { arguments: ["x".repeat(20 * KIB)] };
    peer.send(open(1, "upTo", large), open(2, "upTo", large));
    peer.send(cancel(1), open(3, "upTo", large));
    await peer.roundTrip();
    expect(refused()).toEqual([2]);
  });

  test("counts a cancelled stream until its source has stopped", async () => {
    const { peer, refused } = await serve({ never }, { maxArgumentBytes: 10 * KIB });
    const large = { arguments: ["x".repeat(20 * KIB)] };
    peer.send(open(1, "never", large), credit(1, 1), cancel(1), open(2, "never", large));
    await peer.roundTrip();
    expect(refused()).toEqual([2]);
  });
});

test("a stream does not keep the unknown fields of its open", async () => {
  const listeners = [];
  const port = {
    postMessage() {},
    on: (name, listener) => name === "message" && listeners.push(listener),
    off() {},
  };
  onTestFinished(serveSources(port, { idle: () => producer(never) }).close);
  const deliver = (message) => listeners.forEach((listener) => listener(message));
  const sendJunk = (junk) => (deliver(open(1, "idle", { junk })), new WeakRef(junk));
  const junk = sendJunk({});
  deliver(credit(1, 1));
  await expectCollected([junk]);
});

test("a view that a codec returns does not keep the messages around its own", async () => {
  const codec = { encode: v8.serialize, decode: v8.deserialize };
  const sources = { behind: (bytes) => [bytes.buffer.byteLength] };
  const { remote } = await link("socket", sources, { codec }, { codec });
  const sizes = await Promise.all(many(50, () => toArray(remote.source("behind", Buffer.of(1)))));
  expect(Math.max(...sizes.flat())).toBeLessThan(512);
});

test("an end that also reads takes no open over its server's maxMessageBytes", async () => {
  const { serverEnd, served, peer } = await serve({ upTo }, { maxMessageBytes: 2 * KIB });
  remoteSources(serverEnd);
  peer.send(open(1, "upTo", { arguments: ["x".repeat(2 * KIB)] }));
  expect((await served.closed).code).toBe("LIMIT_EXCEEDED");
});

describe("a peer that does not read", () => {
  test("cannot pile up errors that repeat its arguments", async () => {
    const socket = new StuckSocket();
    const find = (name) => {
      throw new Error(`No table is named ${name}`);
    };
    const served = serveSources(socket, { find }, { exposeErrors: true });
    const large = { arguments: ["x".repeat(MIB / 2)] };
    for (let id = 1; id <= 60; id++) socket.receive(open(id, "find", large), credit(id, 1));
    served.close();
    expect((await served.closed).message).toMatch(/bytes of replies unread/);
    expect(socket.bufferedAmount).toBeLessThan(19 * MIB);
  });

  test("cannot pile up the pongs that ws sends by itself", async () => {
    const { serverEnd, served } = await serve({});
    Object.defineProperty(serverEnd, "bufferedAmount", { value: MIB });
    for (let i = 0; i < 11_000; i++) serverEnd.emit("ping", Buffer.alloc(125));
    served.close();
    expect((await served.closed).message).toMatch(/10000 replies unread/);
  });

  test("cannot pile up a client's credit", async () => {
    const socket = Object.assign(new StuckSocket(), { bufferedAmount: MIB });
    const remote = remoteSources(socket, { maxDemand: 1 });
    const result = outcome(remote.source("numbers"));
    socket.receive(ready());
    await settle();
    for (let i = 0; i < 11_000; i++) socket.receive(batch(1, [i]));
    remote.close();
    expect((await result).error.message).toMatch(/10000 replies unread/);
  });
});

test("a peer that reads slowly is not dropped, though a stream keeps the buffer full", async () => {
  const socket = new StuckSocket();
  const served = serveSources(socket, { flood: endless(() => "x".repeat(64 * KIB)).source });
  socket.receive(open(1, "flood"), credit(1, MAX));
  for (let round = 0; round < 3; round++) {
    await expect.poll(() => socket.bufferedAmount).toBeGreaterThanOrEqual(MIB);
    socket.receive(...many(6000, ping));
    socket.bufferedAmount = MIB / 2;
  }
  served.close();
  expect((await served.closed).code).toBe("CLOSED");
});
