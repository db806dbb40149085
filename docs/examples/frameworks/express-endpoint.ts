// An Express route that streams a query, only as fast as its client reads.
import { once } from "node:events";
import cors from "cors";
import express from "express";
import { from, ndjson, take, toArray } from "headgate";
import { respond } from "headgate/http";

// A stand-in for a database cursor, on a million rows.
async function* ordersOf(customer: string) {
  if (customer !== "ada") throw new Error("The query failed");
  for (let id = 1; id <= 1_000_000; id++) yield { id };
}

const app = express();
app.use(cors());
app.use((_request, response, next) => {
  response.set("x-api-version", "2");
  next();
});

app.get("/orders/:customer", async (request, response) => {
  await respond(ordersOf(request.params.customer), response, { format: "ndjson" });
});

const server = app.listen(0, "127.0.0.1");
await once(server, "listening");
const url = `http://127.0.0.1:${Object(server.address()).port}`;

// A client that leaves after two orders, and one whose query fails.
const response = await fetch(`${url}/orders/ada`);
console.log(response.headers.get("content-type")); // => application/x-ndjson
console.log(await toArray(from(response).pipe(ndjson(), take(2)))); // => [ { id: 1 }, { id: 2 } ]
console.log((await fetch(`${url}/orders/nobody`)).status); // => 500

server.close().closeAllConnections();
