import { describe, expect, it } from "vitest";
import { KeyMap } from "../../src/core/helpers/key-map.js";

describe("KeyMap", () => {
  const [object, twin, symbol] = [{}, {}, Symbol()];
  const keys = () => [
    ...[1, "1", 1n, NaN, null, undefined, object, twin, symbol].flatMap((key) => [key, [key]]),
    ...[[], [[]], [[], []], [1, 2], [2, 1], [[1], 2], [1, [2]], [[1, 2]], ["1,2"], [1, 2, 3]],
  ];

  it("finds arrays by content and other objects by identity, in the order of insertion", () => {
    const map = new KeyMap<number>();
    keys().forEach((key, i) => map.set(key, -1).set(keys()[i], i));
    expect([...map]).toEqual(keys().map((key, i) => [key, i]));
    expect(keys().map((key) => map.get(key))).toEqual([...keys().keys()]);
    expect([map.has({}), map.has([{}]), map.has([1, 3])]).toEqual([false, false, false]);
  });

  it("deletes one key at a time, and leaves the others", () => {
    const map = new KeyMap<number>();
    keys().forEach((key, i) => map.set(key, i));
    keys().forEach((key, i) => {
      expect([map.delete(key), map.delete(key)]).toEqual([true, false]);
      expect(keys().filter((other) => map.has(other))).toEqual(keys().slice(i + 1));
    });
    expect(map.size).toBe(0);
  });

  it("is not misled by an array that changes afterwards", () => {
    const reused = [[1]];
    const map = new KeyMap<string>().set(reused, "first");
    reused[0][0] = 2;
    expect([...map.set(reused, "second")]).toEqual([
      [[[1]], "first"],
      [[[2]], "second"],
    ]);
  });

  it("refuses an array that contains itself", () => {
    const loop: unknown[] = [];
    loop.push(loop, loop);
    expect(() => new KeyMap().get(loop)).toThrow(expect.objectContaining({ code: "INVALID_KEY" }));
  });
});
