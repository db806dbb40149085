import { jetstream } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { retry } from "headgate";
import { jetStreamSource } from "headgate/nats";
import { work } from "./work.js";

const { servers } = JSON.parse(process.argv[2]);
const connection = await connect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 100 });
const client = jetstream(connection, { timeout: 1000 });

// A worker can start while the cluster has no leader.
let consumer;
for (let tries = 1; !consumer; tries++) {
  consumer = await client.consumers.get("s", "c").catch(async (reason) => {
    if (tries === 60) throw reason;
    await new Promise((resolve) => setTimeout(resolve, 100));
  });
}

// The pipeline would restart a source that has failed, but every fault here is one that passes.
const mustNotFail = retry({
  when(reason) {
    console.error(reason);
    process.exit(1);
  },
});
// Short back-offs keep the test short, and enough of them outlast an election.
const source = jetStreamSource(consumer, {
  fetchTimeout: 1000,
  retry: { maxDelay: 500, count: 200 },
});
await work(source.pipe(mustNotFail), ({ data }) => Number(new TextDecoder().decode(data)));
await connection.close();
