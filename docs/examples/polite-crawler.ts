// Crawls two sites, with one request at a time and five a second for each, and obeys a 429.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { asyncExpand, from, HttpStatusError } from "headgate";

// Stand-ins for the sites. Each has pages 0 to 4, and the first refuses its second request.
const sites: string[] = [];
const servers = [1, 0].map((refusals) => {
  let requests = 0;
  return createServer(({ url = "" }, response) => {
    const page = Number(url.slice(1));
    if (++requests === 2 && refusals > 0) response.writeHead(429, { "retry-after": "2" }).end();
    else if (page > 4) response.writeHead(404).end();
    else response.end(sites.map((site) => `<a href="${site}/${page + 1}#top">next</a>`).join(""));
  });
});
for (const server of servers) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  sites.push(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
}

interface Page {
  url: URL;
  tries: number;
}

const MAX_TRIES = 3;
const hostOf = ({ url }: Page): string => url.host;

async function linksOn(url: URL, signal: AbortSignal): Promise<URL[]> {
  const response = await fetch(url, { signal, headers: { "user-agent": "example-crawler" } });
  const html = await response.text();
  if (!response.ok) throw new HttpStatusError(response.status, response.headers);
  const targets = [...html.matchAll(/href="([^"#]+)/g)].map(([, href]) => href);
  return targets.filter((href) => URL.canParse(href, url)).map((href) => new URL(href, url));
}

const isTransient = (error: unknown): boolean =>
  !(error instanceof HttpStatusError) || error.status === 429 || error.status >= 500;

const seeds: Page[] = sites.map((site) => ({ url: new URL(`${site}/0`), tries: 0 }));
const visits = from(seeds).pipe(
  asyncExpand(
    async (page, { add, signal }) => {
      try {
        const links = await linksOn(
          page.url,
          AbortSignal.any([signal, AbortSignal.timeout(10_000)]),
        );
        for (const url of links) if (sites.includes(url.origin)) add({ url, tries: 0 });
        return { url: page.url };
      } catch (error) {
        // A throw asks for a retry. The last failure is a result, so that the crawl goes on.
        if (++page.tries < MAX_TRIES && isTransient(error)) throw error;
        return { url: page.url, error };
      }
    },
    {
      concurrency: 16,
      distinct: ({ url }) => url.href,
      key: hostOf,
      rateLimit: { limit: 1, interval: 200, key: hostOf },
      retry: { count: MAX_TRIES, maxRetryAfter: 60_000 },
    },
  ),
);

const read: string[] = [];
let broken = 0;
for await (const { url, error } of visits) {
  if (error) broken++;
  else read.push(url.origin);
}
console.log(read.length, "pages and", broken, "broken links"); // => 10 pages and 2 broken links
console.log("the refusing site came last:", read.at(-1) === sites[0]); // => the refusing site came last: true

for (const server of servers) server.close();
