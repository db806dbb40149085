import type { Input } from "../core/input.js";
import { DEFAULT_MAX_BYTES, DEFAULT_MAX_DEMAND, READ_AHEAD } from "../core/limits.js";
import { startListening } from "../core/link.js";
import { loop } from "../core/loop.js";
import type { Outlet } from "../core/outlet.js";
import { failure } from "../core/protocol.js";
import { pushAll, Queue } from "../core/queue.js";
import type { AllHooks } from "../core/relay.js";
import { createUpstream, type Upstream } from "../core/upstream.js";
import { Work } from "../core/work.js";
import { connector } from "../sources/connector.js";

interface Inner<B> {
  readonly source: Upstream<B>;
  readonly work: Work;
  /** Whether it is among the hungry. */
  queued?: boolean;
  /** Events that came before this source's turn. */
  waiting?: Queue<B>;
}

/** Runs an inner source per event, a limited number at a time. `flatMap`, `merge` and `stage` use it. */
export function flatten<A, B>(
  outlet: Outlet<B>,
  upstream: Upstream<A>,
  project: (event: A, context: Work) => Input<B>,
  concurrency: number,
  ordered: boolean,
): AllHooks<A> {
  const { link } = outlet;
  const backlog = new Queue<A>();
  /** In the order of their events. */
  const inners = new Set<Inner<B>>();
  /** Inner sources that owe nothing, which are served in turn. */
  const hungry = new Queue<Inner<B>>();
  /** When ordered, the one inner source whose events may pass. */
  let head: Inner<B> | undefined;
  let projecting: Work | undefined;
  let index = 0;

  const hasTurn = (inner: Inner<B>): boolean => !ordered || (inner === head && !inner.waiting);

  const enqueue = (inner: Inner<B>): void => {
    const { waiting } = inner;
    if (inner.queued || inner.source.owed) return;
    if (waiting && (waiting.length >= READ_AHEAD || waiting.bytes >= DEFAULT_MAX_BYTES)) return;
    inner.queued = true;
    hungry.push(inner);
  };

  const cancel = ({ source, work }: Inner<B>, reason?: unknown): unknown => {
    if (source.subscription) work.abort(reason);
    return source.cancel(reason);
  };

  /** In order, a failure waits for earlier inner sources. Otherwise it is passed on at once. */
  const stopIntake = (reason: unknown): void => {
    if (!head) return outlet.fail(reason);
    backlog.take();
    upstream.ending = failure(reason);
    void upstream.cancel(reason);
  };

  const connectInner = (input: Input<B>, work: Work): void => {
    const source = createUpstream<B>(
      (events) => {
        const passes = hasTurn(inner);
        if (!passes) pushAll((inner.waiting ??= new Queue()), events);
        enqueue(inner);
        outlet.emit(passes ? events : []);
      },
      ({ failed, reason }) => {
        if (!ordered) inners.delete(inner);
        if (failed) stopIntake(reason);
        outlet.drain();
      },
    );
    const inner: Inner<B> = { source, work };
    source.connect(link, connector(input));
    if (!outlet.open) return void cancel(inner);
    inners.add(inner);
    if (ordered) head ??= inner;
    enqueue(inner);
  };

  const openNext = (): void => {
    const work = (projecting = new Work(index++));
    try {
      const input = project(backlog.shift(), work);
      projecting = undefined;
      if (Array.isArray(input) && !head && input.length <= DEFAULT_MAX_DEMAND) {
        // A copy, because the caller may reuse its array while a subscriber still holds it.
        outlet.emit(input.slice());
      } else {
        connectInner(input, work);
      }
    } catch (reason) {
      projecting = undefined;
      stopIntake(reason);
    }
  };

  const passTurn = (inner: Inner<B>): void => {
    const { waiting, source } = inner;
    if (waiting) {
      inner.waiting = undefined;
      enqueue(inner);
      outlet.emit(waiting.take());
    } else if (source.ending!.failed) {
      outlet.end(source.ending!);
    } else {
      inners.delete(inner);
      [head] = inners;
    }
  };

  const feed = (inner: Inner<B>): void => {
    const wanted = Math.min(outlet.wanted(), DEFAULT_MAX_DEMAND);
    const share = ordered ? wanted : Math.ceil(wanted / (inners.size || 1));
    inner.queued = false;
    inner.source.askUpTo(hasTurn(inner) ? share : 1);
  };

  const advance = loop(outlet, () => {
    if (head?.waiting || head?.source.ending) passTurn(head);
    else if (backlog.length && inners.size < concurrency) openNext();
    else if (hungry.length && outlet.wanted()) feed(hungry.shift());
    else if (link.listeners.length) startListening(link);
    else return false;
    return true;
  });

  const pull = (): void => {
    advance();
    if (outlet.holds) return;
    if (upstream.ending && !inners.size) outlet.end(upstream.ending);
    else if (outlet.wanted()) {
      upstream.askUpTo(Math.min(concurrency - inners.size, DEFAULT_MAX_DEMAND) - backlog.length);
    }
  };

  return {
    next(events) {
      pushAll(backlog, events);
      pull();
    },
    ended: pull,
    pull,
    release(reason) {
      projecting?.abort(reason);
      backlog.take();
      return Promise.all([
        upstream.cancel(reason),
        ...[...inners].map((inner) => cancel(inner, reason)),
      ]);
    },
  };
}
