// A NestJS endpoint that exports a table of any size, only as fast as its client reads.
import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Controller, Get, Inject, Injectable, Module, Res } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { forEach, from, ndjson, paginate, type Source, take } from "headgate";
import { respond } from "headgate/http";

interface Order {
  id: number;
  note: string;
}

// A stand-in for `select … where id > $1 order by id limit 100`, on a million rows of 1 kB.
let rowsRead = 0;
async function ordersAfter(id: number): Promise<Order[]> {
  if (id >= 1_000_000) return [];
  rowsRead += 100;
  return Array.from({ length: 100 }, (_, i) => ({ id: id + i + 1, note: "x".repeat(1000) }));
}

@Injectable()
class OrdersService {
  all(): Source<Order> {
    return paginate(
      async (lastId: number) => {
        const items = await ordersAfter(lastId);
        return { items, next: items.at(-1)?.id };
      },
      { start: 0 },
    );
  }
}

@Controller("orders")
class OrdersController {
  constructor(@Inject(OrdersService) private readonly orders: OrdersService) {}

  @Get()
  async export(@Res() response: ServerResponse): Promise<void> {
    await respond(this.orders.all(), response, { format: "ndjson" });
  }
}

@Module({ controllers: [OrdersController], providers: [OrdersService] })
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ["error"], forceCloseConnections: true });
await app.listen(0, "127.0.0.1");

// A slow client, which leaves after three orders.
const body = from(await fetch(`${await app.getUrl()}/orders`));
await forEach(body.pipe(ndjson<Order>(), take(3)), async ({ id }) => {
  await sleep(500);
  console.log("order", id);
});
// => order 1
// => order 2
// => order 3
console.log("read under 5% of the table:", rowsRead < 50_000); // => read under 5% of the table: true

await app.close();
