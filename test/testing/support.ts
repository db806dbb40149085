import { conformance } from "headgate/testing";

/** The messages of the cases that fail. They run one at a time, as fake time needs. */
export async function faults(subject, only = /./) {
  const messages = [];
  for (const { name, run } of conformance({ volume: 50, ...subject })) {
    if (only.test(name)) await run().catch((error) => messages.push(error.message));
  }
  return messages;
}
