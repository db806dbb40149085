// Stops its pipeline when its input closes, and leaves the client open.
import { startPipeline } from "headgate/pipeline";
import { pubsubSource } from "headgate/pubsub";
import { subscriberAt } from "./client.js";

const source = pubsubSource(subscriberAt(Number(process.argv[2])), {
  subscription: "projects/test/subscriptions/idle",
  pullTimeout: 600_000,
});
const pipeline = startPipeline({ source, handleMessage() {} });
process.stdin.on("end", () => pipeline.stop().then(() => console.log("stopped"))).resume();
