// Serves the controller of the guide, reads the start of its feed, and leaves.
import { Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { take, toArray } from "headgate";
import { fetchEvents } from "headgate/http";
import { FeedController } from "./feed.controller";

@Module({ controllers: [FeedController] })
class AppModule {}

async function main(): Promise<void> {
  const app = await NestFactory.create(AppModule, {
    logger: ["error"],
    forceCloseConnections: true,
  });
  await app.listen(0, "127.0.0.1");
  const events = await toArray(fetchEvents(`${await app.getUrl()}/feed`).pipe(take(3)));
  console.log(`${events.length} events`);
  await app.close();
}

void main();
