// Looks up many users in an API that allows ten requests a second, and retries when it is refused.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { asyncMap, from, HttpStatusError } from "headgate";

interface User {
  name: string;
}

// A stand-in for the API, which refuses its third request.
let requests = 0;
const server = createServer((request, response) => {
  if (++requests === 3) response.writeHead(429, { "retry-after": "1" }).end();
  else response.end(JSON.stringify({ name: `user ${request.url?.split("/").at(-1)}` }));
});
await once(server.listen(0, "127.0.0.1"), "listening");
const api = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

function* userIds(): Generator<number> {
  for (let id = 1; id <= 20; id++) yield id;
}

async function fetchUser(id: number, signal: AbortSignal): Promise<User> {
  const response = await fetch(`${api}/users/${id}`, { signal });
  if (response.ok) return response.json();
  await response.body?.cancel();
  throw new HttpStatusError(response.status, response.headers); // The headers carry Retry-After.
}

const isTransient = (error: unknown): boolean =>
  !(error instanceof HttpStatusError) || error.status === 429 || error.status >= 500;

const users = from(userIds()).pipe(
  asyncMap((id, { signal }) => fetchUser(id, signal), {
    concurrency: 4,
    rateLimit: { limit: 10, interval: 1000 },
    timeout: 10_000,
    retry: { count: 3, when: isTransient },
  }),
);

let last = "";
for await (const user of users) last = user.name;
console.log("reached", last, "in", requests, "requests"); // => reached user 20 in 21 requests

server.close();
