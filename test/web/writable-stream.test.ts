import { forEach, run, take, toArray, toWritableStream } from "headgate";
import { expect, test } from "vitest";
import { describeGlobals, readSlowly, reason, settle, watch } from "./support.js";

describeGlobals(() => {
  test("a write waits for the action, and closing for the sink", async () => {
    const gates = [];
    const gate = () => new Promise((resolve) => gates.push(resolve));
    const writer = toWritableStream((source) => forEach(source, gate).then(gate)).getWriter();
    for (const operation of [watch(writer.write(1)), watch(writer.close())]) {
      await settle();
      expect(operation.status).toBe("pending");
      gates.shift()();
      await settle();
      expect(operation.status).toBe("resolved");
    }
  });

  test("the sink's failure rejects the write", async () => {
    const writable = toWritableStream((source) => forEach(source, () => Promise.reject(reason)));
    await expect(writable.getWriter().write(1)).rejects.toBe(reason);
  });

  test("a failure after the last chunk rejects the close", async () => {
    const writable = toWritableStream((source) => run(source).then(() => Promise.reject(reason)));
    await expect(writable.close()).rejects.toBe(reason);
  });

  test("a sink that fails without reading errors an idle stream", async () => {
    await expect(toWritableStream(() => Promise.reject(reason)).getWriter().closed).rejects.toBe(
      reason,
    );
  });

  test("a sink that ends early refuses further chunks", async () => {
    const writer = toWritableStream((source) => run(source.pipe(take(1)))).getWriter();
    await writer.write(1);
    await expect(writer.write(2)).rejects.toMatchObject({ code: "CLOSED" });
  });

  test("aborting during a write fails the source, and waits for the sink", async () => {
    let seen;
    const writer = toWritableStream(
      async (source) => (seen = await readSlowly(source)),
    ).getWriter();
    await writer.write(1);
    const write = watch(writer.write(2));
    await writer.abort(reason);
    expect(seen).toEqual([1, 2, reason]);
    expect(write).toEqual({ status: "rejected", reason });
  });

  test("a sink that connects late still sees the end", async () => {
    let seen;
    await toWritableStream(
      async (source) => (seen = await settle().then(() => toArray(source))),
    ).close();
    expect(seen).toEqual([]);
  });

  test("the source has one reader", async () => {
    const writable = toWritableStream((source) => Promise.all([run(source), run(source)]));
    await expect(writable.getWriter().closed).rejects.toMatchObject({ code: "ALREADY_CONNECTED" });
  });
});
