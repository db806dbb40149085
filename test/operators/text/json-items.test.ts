import { from, HeadgateError, JsonError, jsonItems, run, through, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { describe, expect, test } from "vitest";
import { readItems, singly, start } from "./support.js";

/** Reads an input whole and a unit at a time, as text and as bytes, which must all agree. */
function read(input, path?, options?) {
  const bytes = Buffer.from(input);
  const result = readItems([input], path, options);
  for (const chunks of [singly(input), [bytes], singly(bytes)]) {
    expect(readItems(chunks, path, options)).toEqual(result);
  }
  return result;
}

test.each([
  ["[]", undefined, []],
  [' [ 1 , "é😀" , null , [ ] , { } , -0 ]\r\n', [], [1, "é😀", null, [], {}, -0]],
  ['\uFEFF["\uFEFF"]', undefined, ["\uFEFF"]],
  ['{"x":{"data":[0]},"y":"data","data":[1],"z":[{"data":2}]}', "data", [1]],
  ['{"b":[0],"a":{"a":[0],"b":[1]},"b":[2]}', ["a", "b"], [1]],
  [String.raw`{"\u0064\u0061\u0074\u0061":[1]}`, "data", [1]],
  [String.raw`{"\\n":[0],"\n":[1]}`, "\n", [1]],
  ['{"a":{"b":[0]},"a.b":[1]}', "a.b", [1]],
  ['{"a":[0],"":[1]}', "", [1]],
  ['{"__proto__":[{"a":1,"a":2}]}', "__proto__", [{ a: 2 }]],
])("%j at %j has the items %j", (text, path, items) => {
  expect(read(text, path)).toEqual({ items });
});

test.each([
  ["", [], [], "TRUNCATED", 0],
  ["\uFEFF ", [], [], "TRUNCATED", 1],
  ["[1,23", [], [1], "TRUNCATED", 5],
  ['{"a":[1]', "a", [1], "TRUNCATED", 8],
  ["[1,]", [], [1], "INVALID_JSON", 3],
  ["[1,01]", [], [1], "INVALID_JSON", 4],
  ["[1,2x]", [], [1], "INVALID_JSON", 4],
  ['["é",{"a":1]]', [], ["é"], "INVALID_JSON", 11],
  ["[1] [2]", [], [1], "INVALID_JSON", 4],
  ["[1],", [], [1], "INVALID_JSON", 3],
  ["\uFEFF\uFEFF[]", [], [], "INVALID_JSON", 0],
  ['{"x":["\t"],"a":[1]}', "a", [], "INVALID_JSON", 7],
  ['{"a":[1],"x":[tru]}', "a", [1], "INVALID_JSON", 17],
  ['{"a":[1]}', [], [], "ARRAY_NOT_FOUND", 0],
  ["[[1]]", "0", [], "ARRAY_NOT_FOUND", 0],
  ['{"b":[1]}', "a", [], "ARRAY_NOT_FOUND", 8],
  ['{"a":null,"a":[1]}', "a", [], "ARRAY_NOT_FOUND", 5],
  ['{"a":{},"b":[1]}', ["a", "b"], [], "ARRAY_NOT_FOUND", 6],
  [String.raw`{"a":[1],"\u0061":[2]}`, "a", [1], "KEY_REPEATED", 9],
  ['{"a":{"b":[1]},"a":0}', ["a", "b"], [1], "KEY_REPEATED", 15],
])("%j at %j gives %j, and then %s at %d", (text, path, items, code, position) => {
  expect(read(text, path)).toMatchObject({ items, code, position });
});

test.each([
  ["<html>", [], 'JSON at position 0: "<" is not valid here'],
  ['{"a":{}}', ["a", "b"], 'JSON at position 6: the value at ["a"] has no key "b"'],
  ["{}", [], 'JSON at position 0: the top-level value must be an array, but begins with "{"'],
])("the error for %j at %j names the cause", (text, path, message) => {
  expect(read(text, path).message).toBe(message);
});

describe("bytes", () => {
  const around = (bad, tail) => Buffer.from([...Buffer.from('[1,"é\uFFFD'), ...bad, ...tail]);

  test.each([[[0xff]], [[0x80]], [[0xef, 0xbf]], [[0xc0, 0x8a]], [[0xed, 0xa0, 0x80]]])(
    "%j fail after the items before them",
    (bad) => {
      const result = read(around(bad, Buffer.from('",2]')));
      expect(result).toMatchObject({ items: [1], code: "INVALID_ENCODING", position: 6 });
    },
  );

  test("that end inside a character are truncated, unless the JSON was complete", () => {
    expect(read(around([0xe2, 0x82], []))).toMatchObject({ code: "TRUNCATED", position: 6 });
    expect(read(Buffer.from("[]\xe2", "latin1"))).toMatchObject({ code: "INVALID_ENCODING" });
  });

  test("may alternate with text, but not inside a character", () => {
    expect(readItems([Buffer.from('["é'), '"]'])).toEqual({ items: ["é"] });
    expect(readItems([around([0xe2], []), '"]'])).toMatchObject({ code: "INVALID_ENCODING" });
  });

  test("in UTF-16 are refused until they are decoded", async () => {
    const bytes = Buffer.from("\uFEFF[1]", "utf16le");
    expect(read(bytes)).toMatchObject({ code: "INVALID_ENCODING", position: 0 });
    const text = from([bytes]).pipe(through(new TextDecoderStream("utf-16le")));
    expect(await toArray(text.pipe(jsonItems()))).toEqual([1]);
  });
});

describe("limits", () => {
  test.each(['"abcd"', "123456", "[1, 2]", '"abcde\n"'])("%j is over a length of 5", (item) => {
    const result = read(`[ "abc" ,12345,${item}]`, [], { maxItemLength: 5 });
    expect(result).toMatchObject({ items: ["abc", 12345], code: "ITEM_TOO_LONG", position: 15 });
  });

  test("an endless item is refused as soon as it passes the default limit", async () => {
    const probe = probeSource(['["', ...Array(5000).fill("x".repeat(1024))]);
    await expect(run(probe.pipe(jsonItems()))).rejects.toThrow(
      "JSON at position 1: the item is longer than maxItemLength, which is 1048576 characters",
    );
    expect(probe.delivered).toBe(1 + 1024);
  });

  test("an item may span many slices, and what is skipped may be of any length", () => {
    const long = "1".repeat(200_000);
    const item = { text: '\\"é'.repeat(100_000), list: Array(100_000).fill(1) };
    expect(readItems([JSON.stringify([item, item])])).toEqual({ items: [item, item] });
    const text = `{"${long}":"${long}","n":${long},"a":[1,${" ".repeat(200_000)}2]}`;
    expect(readItems([text], "a", { maxItemLength: 1 })).toEqual({ items: [1, 2] });
  });

  test("depth counts from the top, in items and in what is skipped", () => {
    const code = "NESTING_TOO_DEEP";
    const result = read('{"a":[[1],[[2]]]}', "a", { maxDepth: 3 });
    expect(result).toMatchObject({ items: [[1]], code, position: 11 });
    expect(read(`{"x":${"[".repeat(2000)}`, "a")).toMatchObject({ code, position: 1004 });
  });

  test.each([
    ["path", { maxDepth: 1 }, undefined],
    ["path", ["a", 0], undefined],
    ["options", "a", 1],
    ["maxItemLength", "a", { maxItemLength: 0 }],
    ["maxDepth", "a", { maxDepth: 1.5 }],
  ])("a bad %s throws at the call", (name, path, options) => {
    expect(() => jsonItems(path, options)).toThrow(`${name} must be`);
  });
});

describe("demand", () => {
  test("a chunk is asked for only when the last is used up and there is demand", () => {
    const { probe, subscriber } = start(jsonItems(), 1);
    probe.emit("[{},{}");
    subscriber.request(1);
    expect([subscriber.events, probe.requests]).toEqual([[{}, {}], [1]]);
    subscriber.request(500);
    expect(probe.requests).toEqual([1, 1]);
  });

  test("a huge chunk is parsed a slice at a time", () => {
    const bytes = Buffer.from(`[${"1,".repeat(500_000)}1]`);
    const { probe, subscriber } = start(jsonItems(), 1);
    probe.emit(bytes);
    bytes.write("2", 200_001);
    subscriber.request(100_000);
    expect(subscriber.events.at(-1)).toBe(2);
  });

  test.each([
    ["items", `{"a":[${"1,".repeat(10e6)}1]}`],
    ["skipped text", `{"x":"${"x".repeat(40e6)}","a":[]}`],
  ])("a huge chunk of %s lets timers run", async (_, text) => {
    const reading = run(from([text]).pipe(jsonItems("a")), { signal: AbortSignal.timeout(1) });
    await expect(reading).rejects.toMatchObject({ name: "TimeoutError" });
  });

  test("a fault waits behind the items before it, and cancels the source", () => {
    const { probe, subscriber } = start(jsonItems(), 1);
    probe.emit("[1,2,oops");
    expect(subscriber.status).toBe("open");
    subscriber.request(1);
    expect(subscriber.events).toEqual([1, 2]);
    expect(subscriber.reason).toBeInstanceOf(JsonError);
    expect(subscriber.reason).toBeInstanceOf(HeadgateError);
    expect(probe.cancellations).toEqual([subscriber.reason]);
  });

  test("a source that fails keeps its own error, and an unfinished item is not emitted", () => {
    const { probe, subscriber } = start(jsonItems(), 1);
    probe.emit("[1,2,3");
    probe.fail("reset");
    subscriber.request(9);
    expect(subscriber).toMatchObject({ events: [1, 2], reason: "reset" });
  });
});
