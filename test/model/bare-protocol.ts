// A source and operators as a user would write them, with nothing but `new Source` and `connect`.
import { hg } from "./api.js";

export function handWrittenSource(world, read, delay, closing) {
  return new hg.Source((subscriber) => {
    const release = world.acquire("hand-written source");
    let demand = 0;
    let isOpen = true;
    let isSending = false;

    const end = (signal) => {
      isOpen = false;
      release();
      signal();
    };
    const send = () => {
      while (isOpen && demand > 0) {
        let events;
        try {
          events = read(Math.min(demand, world.int(1, 20)));
        } catch (reason) {
          return end(() => subscriber.error(reason));
        }
        if (!events) return end(() => subscriber.complete());
        demand -= events.length;
        subscriber.next(events);
      }
      isSending = false;
    };

    return {
      request(count) {
        demand += count;
        if (isSending) return;
        isSending = true;
        if (delay) world.sleep(delay).then(send);
        else send();
      },
      async cancel() {
        if (!isOpen) return;
        isOpen = false;
        await world.cleanUp(release, closing);
      },
    };
  });
}

/** Wraps a subscriber, and reports a stage before it that breaks the protocol. */
export function connectChecked(world, source, subscriber) {
  let demand = 0;
  let state = "connecting";
  const signal = (name, value?) => {
    if (state !== "open") world.fault(`protocol: ${name} was called while ${state}`);
    state = name === "next" ? "inside next" : "ended";
    subscriber[name](value);
    if (state === "inside next") state = "open";
  };
  const subscription = source.connect({
    next(events) {
      demand -= events.length;
      if (demand < 0) world.fault("protocol: more events came than were requested");
      if (events.length === 0) world.fault("protocol: an empty array came");
      signal("next", events);
    },
    error: (reason) => signal("error", reason),
    complete: () => signal("complete"),
  });
  state = "open";
  return {
    request(count) {
      demand += count;
      subscription.request(count);
    },
    cancel: (reason) => subscription.cancel(reason),
  };
}

export const bareOperators = {
  passesSubscriberOn: (_, expected) => ({
    expected,
    apply: (source) => new hg.Source((subscriber) => source.connect(subscriber)),
  }),

  wrapsSubscriber(world, expected) {
    world.sinkAwaitsCleanUp = false;
    const apply = (source) => new hg.Source((down) => connectChecked(world, source, down));
    return { expected, apply };
  },

  connectsLate(world, expected) {
    world.sinkAwaitsCleanUp = false;
    const pace = world.planPace("afterFirstRequest");
    const { wraps } = world.note({ wraps: world.chance(0.5) });
    const apply = (source) =>
      new hg.Source((down) => {
        let subscription;
        let early = 0;
        let isCancelled = false;
        const connect = () => {
          if (isCancelled) return;
          subscription = wraps ? connectChecked(world, source, down) : source.connect(down);
          subscription.request(early);
        };
        return {
          request(count) {
            if (subscription) return subscription.request(count);
            const isFirst = early === 0;
            early += count;
            if (isFirst) pace(connect);
          },
          async cancel(reason) {
            isCancelled = true;
            await subscription?.cancel(reason);
          },
        };
      });
    return { expected, apply };
  },
};
