import type { Clock } from "./clock.js";
import type { Pacer } from "./pacer.js";
import { quietly } from "./promises.js";
import type { Connect, Subscriber, Subscription } from "./protocol.js";

/**
 * Joins a consumer to the stages before it, as far back as the previous buffer. Demand counts
 * events and cannot be taken back, so a buffer that is full in bytes pauses its link instead.
 */
export interface Link {
  /** While paused, stages on this link act as if they had no demand. */
  paused?: boolean;
  /** Stages to resume when the pause ends. */
  readonly waiting: Set<() => void>;
  // All the links of one running stream share the rest.
  readonly clock: Clock;
  readonly pacer: Pacer | undefined;
  /** Sources that cannot pause, and so must listen even before there is demand. */
  readonly listeners: (() => void)[];
  readonly cleanUps: Set<Promise<void>>;
}

/** The link being connected. It is ambient so that it passes through users' own operators. */
export let currentLink: Link | undefined;

/** The last link of a stream. Its final consumer creates it. */
export function createLink(clock: Clock, pacer?: Pacer): Link {
  return { clock, pacer, listeners: [], cleanUps: new Set(), waiting: new Set() };
}

/** The link before a buffer on `link`. */
export function linkBefore(link: Link): Link {
  return { ...link, paused: false, waiting: new Set() };
}

/** Connects without requesting. The caller requests, then calls {@link startListening}. */
export function connectOn<T>(
  link: Link,
  source: Connect<T>,
  subscriber: Subscriber<T>,
): Subscription {
  const outer = currentLink;
  currentLink = link;
  try {
    return source(subscriber);
  } finally {
    currentLink = outer;
  }
}

/**
 * Consumers call this after their first request, so that what a source emits while being subscribed
 * to flows straight through instead of filling its buffer.
 */
export function startListening({ listeners }: Link): void {
  while (listeners.length) for (const listen of listeners.splice(0)) listen();
}

/** Longest wait first, and no more than are waiting now, so that merged sources take turns. */
export function resumeWaiting(waiting: Set<() => void>, hasRoom: () => unknown): void {
  let turns = waiting.size;
  for (const resume of waiting) {
    if (!turns-- || !hasRoom()) return;
    waiting.delete(resume);
    resume();
  }
}

export function setPaused(link: Link, paused: boolean): void {
  link.paused = paused;
  resumeWaiting(link.waiting, () => !link.paused);
}

/** Runs a clean-up, which {@link cleanedUp} then waits for. Its promise never rejects. */
export function track({ cleanUps }: Link, cleanUp: () => unknown): Promise<void> | undefined {
  const done = quietly(cleanUp);
  if (done) {
    cleanUps.add(done);
    void done.then(() => cleanUps.delete(done));
  }
  return done;
}

/** Resolves once every stage that has ended has also released what it held. */
export async function cleanedUp({ cleanUps }: Link): Promise<void> {
  // A stage may signal its end just before it starts to clean up.
  await undefined;
  while (cleanUps.size) await Promise.all(cleanUps);
}
