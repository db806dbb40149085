// A Fastify route that streams a query, only as fast as its client reads.
import cors from "@fastify/cors";
import Fastify from "fastify";
import { from, ndjson, take, toArray } from "headgate";
import { toResponse } from "headgate/http";

// A stand-in for a database cursor, on a million rows.
async function* ordersOf(customer: string) {
  if (customer !== "ada") throw new Error("The query failed");
  for (let id = 1; id <= 1_000_000; id++) yield { id };
}

const app = Fastify({ forceCloseConnections: true });
await app.register(cors);
app.addHook("onSend", async (_request, reply) => {
  reply.header("x-api-version", "2");
});

app.get<{ Params: { customer: string } }>("/orders/:customer", async (request, reply) => {
  const { headers, body } = toResponse(ordersOf(request.params.customer), { format: "ndjson" });
  return reply.headers(Object.fromEntries(headers)).send(body);
});

const url = await app.listen({ port: 0, host: "127.0.0.1" });

// A client that leaves after two orders, and one whose query fails.
const response = await fetch(`${url}/orders/ada`);
console.log(response.headers.get("content-type")); // => application/x-ndjson
console.log(await toArray(from(response).pipe(ndjson(), take(2)))); // => [ { id: 1 }, { id: 2 } ]
console.log((await fetch(`${url}/orders/nobody`)).status); // => 500

await app.close();
