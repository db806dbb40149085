// Every Google client in the tests is made here, so that none looks for credentials or metadata.
process.env.METADATA_SERVER_DETECTION = "none";
const { v1 } = await import("@google-cloud/pubsub");
const { PassThroughClient } = await import("google-auth-library");
export const { grpc } = await import("google-gax");

const settings = (port) => ({
  projectId: "test",
  servicePath: "127.0.0.1",
  port,
  sslCreds: grpc.credentials.createInsecure(),
  authClient: new PassThroughClient(),
});

export const subscriberAt = (port, overrides) =>
  new v1.SubscriberClient({ ...settings(port), ...overrides });
export const publisherAt = (port) => new v1.PublisherClient(settings(port));
