import assert from "node:assert/strict";
import { from, ndjson, take, toArray } from "headgate";
import { download, fetchEvents, sse, toResponse } from "headgate/http";
import { counter, turn } from "./support.js";

export async function eventsThroughAResponse() {
  const response = toResponse([{ data: "two\nlines", id: "1" }], { format: "sse" });
  const [{ data, id }] = await toArray(from(response).pipe(sse()));
  assert.deepEqual([data, id], ["two\nlines", "1"]);
}

export async function leavingAResponse() {
  const input = counter(1_000_000);
  const rows = from(toResponse(input, { format: "ndjson" })).pipe(ndjson(), take(2));
  assert.deepEqual(await toArray(rows), [0, 1]);
  await turn();
  assert.ok(input.closed && input.read < 1_000_000, `read ${input.read}`);
}

export async function fetching() {
  const url = "data:text/event-stream,data:%20hello%0A%0A";
  const [{ data }] = await toArray(fetchEvents(url).pipe(take(1)));
  const [bytes] = await toArray(download(url));
  assert.deepEqual([data, bytes.length], ["hello", 13]);
}
