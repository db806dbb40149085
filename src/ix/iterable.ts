import { AbortError } from "ix/aborterror";
import { AsyncIterableX } from "ix/asynciterable";
import { SourceIterator } from "../core/iterate.js";
import type { Connectable } from "../core/protocol.js";

/** An Ix iterable that leaves its iterators to `open`. */
export class IxIterable<T> extends AsyncIterableX<T> {
  constructor(private readonly open: (signal?: AbortSignal) => AsyncIterator<T>) {
    super();
  }

  [Symbol.asyncIterator](signal?: AbortSignal): AsyncIterator<T> {
    return this.open(signal);
  }
}

/** Reads a source by Ix's rule: an abort rejects `next()`, so that it cannot pass for the end. */
export class IxIterator<T> extends SourceIterator<T> {
  private aborted = false;
  private readonly onAbort = (): void => void this.abort(this.signal!.reason);

  /** @param running - Holds this iterator until it has cleaned up. */
  constructor(
    source: Connectable<T>,
    private readonly signal: AbortSignal | undefined,
    private readonly running?: Set<IxIterator<T>>,
  ) {
    super(source);
    running?.add(this);
    if (signal?.aborted) this.onAbort();
    else signal?.addEventListener("abort", this.onAbort);
  }

  override next(): Promise<IteratorResult<T, undefined>> {
    if (!this.signal && !this.running) return super.next();
    return super.next().then(
      (step) => {
        if (step.done) this.detach();
        if (step.done && this.aborted) throw new AbortError();
        return step;
      },
      (reason) => {
        this.detach();
        throw reason;
      },
    );
  }

  abort(reason: unknown): Promise<void> {
    this.aborted = true;
    return this.cancel(reason);
  }

  override async cancel(reason: unknown): Promise<void> {
    await super.cancel(reason);
    this.detach();
  }

  private detach(): void {
    this.signal?.removeEventListener("abort", this.onAbort);
    this.running?.delete(this);
  }
}
