import { deserialize, serialize } from "node:v8";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { toArray } from "headgate";
import { describe, expect, test } from "vitest";
import { link, outcome, upTo } from "./links.js";

const echo = (value) => [value];
const cycle = () => {
  const value = { list: [] };
  value.list.push(value, value);
  return value;
};

describe.each(["port", "socket"])("a %s", (kind) => {
  test("carries any JSON value unchanged, as an argument and as an event", async () => {
    const { remote } = await link(kind, { echo });
    await fc.assert(
      fc.asyncProperty(fc.jsonValue({ stringUnit: "binary" }), async (value) => {
        expect(await toArray(remote.source("echo", value))).toEqual([value]);
      }),
    );
    const awkward = [-0, { a: [-0, "\ud800\n"] }, JSON.parse('{"__proto__":{"polluted":1}}')];
    expect(await toArray(remote.source("echo", awkward))).toEqual([awkward]);
  });

  test("carries byte chunks with their types, among other events", async () => {
    const events = [
      new Uint8Array([1, 10, 3]),
      null,
      new Float64Array([0, 1.5, NaN]).subarray(1),
      { text: "é\n" },
      new Uint8Array([4, 5]).buffer,
      new DataView(new Uint8Array([6, 7]).buffer, 1),
      new BigInt64Array([-1n]),
      new Uint8Array(0),
    ];
    const { remote } = await link(kind, { mixed: () => [...events, Buffer.from("a")], echo });
    expect(await toArray(remote.source("mixed"))).toStrictEqual([...events, new Uint8Array([97])]);
    expect(await toArray(remote.source("echo", events[0]))).toStrictEqual([events[0]]);
  });

  test("fails one stream at an event that cannot cross, after the events before it", async () => {
    let signal;
    const bad = (_, context) => ((signal = context.signal), [...upTo(300), () => {}, 1]);
    const { remote } = await link(kind, { bad, echo });
    const code = kind === "port" ? "NOT_CLONEABLE" : "NOT_SERIALIZABLE";
    expect(await outcome(remote.source("bad"))).toMatchObject({
      events: upTo(300),
      error: { code },
    });
    expect(signal.aborted).toBe(true);
    expect((await outcome(remote.source("echo", echo))).error.code).toBe(code);
    expect(await toArray(remote.source("echo", 1))).toEqual([1]);
  });
});

describe("a port", () => {
  test("clones what JSON cannot carry", async () => {
    const value = { map: new Map([[1n, new Date(5)]]), missing: undefined, cycle: cycle() };
    const { remote } = await link("port", { echo });
    expect(await toArray(remote.source("echo", value))).toStrictEqual([value]);
  });

  test.each([true, false])("with transfer: %s", async (transfer) => {
    const chunk = new Uint8Array([1, 2]);
    const { remote } = await link("port", { chunks: () => [{ chunk }] }, { transfer });
    expect(await toArray(remote.source("chunks"))).toEqual([{ chunk: new Uint8Array([1, 2]) }]);
    expect(chunk.length).toBe(transfer ? 0 : 2);
  });
});

describe("a socket", () => {
  test.each([
    [undefined, "undefined, found at event."],
    [{ a: undefined }, "undefined, found at event.a."],
    [{ rows: [1, NaN] }, "NaN, found at event.rows[1]."],
    [-Infinity, "-Infinity"],
    [1n, "1n"],
    [Symbol("s"), "Symbol(s)"],
    [{ at: new Date(0) }, "an instance of Date"],
    [new Map(), "an instance of Map"],
    [new (class Row {})(), "an instance of Row"],
    [new (class Rows extends Array {})(), "an instance of Rows"],
    [Object(1), "an instance of Number"],
    [{ bytes: new Uint8Array(1) }, "an instance of Uint8Array"],
    [{ run() {} }, "a function"],
    [Object.defineProperty({}, "toJSON", { value: () => 1 }), "an object with a toJSON method"],
    [Object.create({ inherited: 1 }), "an instance of Object"],
    [new Array(2), "undefined, found at event[0]"],
    ["a".match(/a/), "an array with named properties"],
    [cycle(), "a cycle"],
  ])("refuses what JSON would change: %#", async (value, text) => {
    const { remote } = await link("socket", { value: () => [value] });
    const { events, error } = await outcome(remote.source("value"));
    expect([events, error.code]).toEqual([[], "NOT_SERIALIZABLE"]);
    expect(error.message).toContain(`JSON cannot carry ${text}`);
  });

  test("takes 500 levels of nesting, and no more", async () => {
    const nested = (depth) => JSON.parse("[".repeat(depth) + "]".repeat(depth));
    const { remote } = await link("socket", { nested: (depth) => [nested(depth)] });
    expect(await toArray(remote.source("nested", 500))).toEqual([nested(500)]);
    expect((await outcome(remote.source("nested", 501))).error.code).toBe("NOT_SERIALIZABLE");
  });

  test("omits properties that are not enumerable or have symbol keys", async () => {
    const event = Object.defineProperty({ a: 1, [Symbol("b")]: 2n }, "c", { value: 3n });
    const { remote } = await link("socket", { event: () => [event] });
    expect(await toArray(remote.source("event"))).toStrictEqual([{ a: 1 }]);
  });

  test("takes plain data of another realm, or without a prototype", async () => {
    const events = [runInNewContext("({ a: [1] })"), Object.assign(Object.create(null), { b: 2 })];
    const { remote } = await link("socket", { plain: () => events });
    expect(await toArray(remote.source("plain"))).toEqual([{ a: [1] }, { b: 2 }]);
  });

  test.each([
    ["bytes", { encode: serialize, decode: deserialize }],
    [
      "text",
      {
        encode: (values) => `é${serialize(values).toString("hex")}`,
        decode: (text) => deserialize(Buffer.from(text.slice(1), "hex")),
      },
    ],
  ])("takes a codec that makes %s", async (_, codec) => {
    const value = new Map([[1n, new Date(5)]]);
    const { remote } = await link("socket", { echo, bad: () => [1, echo] }, { codec }, { codec });
    expect(await toArray(remote.source("echo", value))).toEqual([value]);
    const refused = { events: [1], error: { code: "NOT_SERIALIZABLE" } };
    expect(await outcome(remote.source("bad"))).toMatchObject(refused);
  });

  test.each([0, 1])("says so when only end %i has a codec", async (end) => {
    const options = [{}, {}];
    options[end].codec = { encode: serialize, decode: deserialize };
    const { remote } = await link("socket", { echo }, ...options);
    const { error } = await outcome(remote.source("echo", 1));
    expect(error).toMatchObject({
      code: "PROTOCOL_ERROR",
      message: expect.stringMatching(/codec/),
    });
  });

  test("splits batches to fit maxMessageBytes, and fails only a stream that cannot fit", async () => {
    const fitting = upTo(50).map(() => "€".repeat(300));
    const sources = { large: () => [...fitting, "€".repeat(400)], echo };
    const limit = { maxMessageBytes: 1024 };
    const { remote } = await link("socket", sources, limit, limit);
    const error = { code: "LIMIT_EXCEEDED" };
    expect(await outcome(remote.source("large"))).toMatchObject({ events: fitting, error });
    expect(await outcome(remote.source("echo", "x".repeat(1024)))).toMatchObject({ error });
    expect(await toArray(remote.source("echo", 1))).toEqual([1]);
  });

  test("limits what the arguments of its open streams hold in all", async () => {
    const { remote } = await link("socket", { numbers: () => upTo(9), echo }, {}, { maxDemand: 1 });
    const held = upTo(17).map(() =>
      remote.source("numbers", "x".repeat(1e6))[Symbol.asyncIterator](),
    );
    for (const iterator of held) await iterator.next();
    expect((await outcome(remote.source("echo", 1))).error.code).toBe("LIMIT_EXCEEDED");
    await held[0].return();
    expect(await toArray(remote.source("echo", 1))).toEqual([1]);
  });
});

test("a codec that gives neither text nor bytes fails the stream, and is named", async () => {
  const codec = {
    encode: (values) => (values.includes("odd") ? 5 : JSON.stringify(values)),
    decode: JSON.parse,
  };
  const { remote } = await link("socket", { echo }, { codec }, { codec });
  expect((await outcome(remote.source("echo", "odd"))).error).toMatchObject({
    code: "NOT_SERIALIZABLE",
    cause: { message: expect.stringContaining("codec.encode") },
  });
});

test("a socket refuses a kind of typed array that it does not know", async () => {
  const halves = Object.defineProperty(new Uint16Array(1), Symbol.toStringTag, {
    value: "Float16Array",
  });
  const { remote } = await link("socket", { echo });
  expect((await outcome(remote.source("echo", halves))).error).toMatchObject({
    code: "NOT_SERIALIZABLE",
    message: expect.stringContaining("Float16Array"),
  });
});
