// A Hono route that streams a query, only as fast as its client reads.
import { once } from "node:events";
import { serve } from "@hono/node-server";
import { from, ndjson, take, takeUntil, toArray } from "headgate";
import { toResponse } from "headgate/http";
import { Hono } from "hono";
import { cors } from "hono/cors";

// A stand-in for a database cursor, on a million rows.
async function* ordersOf(customer: string) {
  if (customer !== "ada") throw new Error("The query failed");
  for (let id = 1; id <= 1_000_000; id++) yield { id };
}

const app = new Hono();
app.use(cors());
app.use(async (c, next) => {
  c.header("x-api-version", "2");
  await next();
});

app.get("/orders/:customer", async (c) => {
  // Hono would drop the body without cancelling it.
  if (c.req.method === "HEAD") return c.body(null);
  const orders = from(ordersOf(c.req.param("customer"))).pipe(takeUntil(c.req.raw.signal));
  const response = toResponse(orders, { format: "ndjson" });

  // Wait for the first bytes, so that a query that fails at once throws here.
  const [preview, body] = response.body!.tee();
  const reader = preview.getReader();
  await reader.read();
  reader.cancel().catch(() => {});
  return c.newResponse(body, response);
});

const server = serve({ fetch: app.fetch, port: 0, hostname: "127.0.0.1" });
await once(server, "listening");
const url = `http://127.0.0.1:${Object(server.address()).port}`;

// A client that leaves after two orders, and one whose query fails.
const response = await fetch(`${url}/orders/ada`);
console.log(response.headers.get("content-type")); // => application/x-ndjson
console.log(await toArray(from(response).pipe(ndjson(), take(2)))); // => [ { id: 1 }, { id: 2 } ]
console.log((await fetch(`${url}/orders/nobody`)).status); // => 500

server.close();
