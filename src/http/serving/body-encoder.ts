import { EventBuffer } from "../../core/buffers/buffer.js";
import { doubled } from "../../core/buffers/demand.js";
import type { Lender } from "../../core/buffers/lender.js";
import type { CancelTimer } from "../../core/helpers/clock.js";
import { type Ending, failure } from "../../core/protocol/contract.js";
import { Link } from "../../core/protocol/link.js";
import type { Outlet } from "../../core/protocol/outlet.js";
import { afterEventLoopTurn } from "../../core/protocol/pacer.js";
import type { Relay } from "../../core/protocol/relay.js";
import type { Loop } from "../../core/protocol/roles.js";
import type { Upstream } from "../../core/protocol/upstream.js";
import type { FormatRules } from "./formats.js";
import { NextWrite, WRITE_SIZE } from "./next-write.js";

/**
 * Turns events into writes. A write goes out when it is full or when the event loop turns, so events
 * that are ready together share one, even if they come one by one, and none waits for a later one.
 */
export class BodyEncoder implements Relay<unknown>, Loop {
  readonly link: Link;
  readonly #outlet: Outlet<Uint8Array>;
  readonly #upstream: Upstream<unknown>;
  readonly #format: FormatRules;
  readonly #heartbeat: number | undefined;
  readonly #write = new NextWrite();
  /** The rest of a delivery that filled the write. As text, it could be far larger. */
  readonly #backlog = new EventBuffer<unknown>();
  /** How far the write is from going out before it is full. */
  #turn: "unneeded" | "awaited" | "passed" = "unneeded";
  /** The size of a request. It grows until about one write's worth of events is asked for. */
  #stride = 1;
  #eventsInWrite = 0;
  #hasEvents = false;
  /** Set once nothing more will be added to the body. */
  #ending: Ending | undefined;
  #cancelHeartbeat: CancelTimer | undefined;

  constructor(
    outlet: Outlet<Uint8Array>,
    upstream: Upstream<unknown>,
    format: FormatRules,
    heartbeat: number | undefined,
  ) {
    this.link = new Link(outlet.link.run);
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#format = format;
    this.#heartbeat = heartbeat;
  }

  receive(events: readonly unknown[], lender: Lender<unknown> | undefined): void {
    let next = 0;
    if (this.#backlog.length === 0) {
      while (next < events.length && this.#hasRoom()) this.#encode(events[next++]);
    }
    this.#backlog.pushAll(events, lender, next);
    // The loop may be further up the stack, and unable to pause the source in time.
    if (!this.#hasRoom()) this.link.setFreeBytes(0);
    this.pull();
  }

  ended(): void {
    this.pull();
  }

  pull(): void {
    this.#outlet.runLoop(this);
  }

  advance(): boolean {
    const backlog = this.#backlog;
    while (backlog.length > 0 && this.#hasRoom()) this.#encode(backlog.shift());
    if (backlog.length === 0 && !this.#ending) this.#close(this.#upstream.ending);
    const ending = this.#ending;
    const isWanted = this.#outlet.wanted() > 0;

    if (this.#write.isEmpty) {
      if (ending) this.#outlet.end(ending);
      else if (isWanted) this.#startHeartbeat();
    } else if (ending || this.#write.isFull || this.#turn === "passed") {
      if (isWanted) this.#send();
      return isWanted;
    } else {
      this.#awaitTurn();
    }
    if (isWanted && !ending) this.#ask();
    return false;
  }

  cleanUp(): void {
    this.#stopHeartbeat();
    this.#backlog.discard();
  }

  #hasRoom(): boolean {
    return !this.#write.isFull && !this.#ending;
  }

  #encode(event: unknown): void {
    try {
      this.#write.add(this.#format.encode(event, !this.#hasEvents));
      this.#hasEvents = true;
      this.#eventsInWrite++;
    } catch (reason) {
      // The events before this one are still sent.
      this.#ending = failure(reason);
      void this.#upstream.cancel(reason);
    }
  }

  /** A body that has failed stays unclosed, so that no reader can take it for whole. */
  #close(ending: Ending | undefined): void {
    this.#ending = ending;
    if (ending && !ending.failed) this.#write.add(this.#format.close?.(!this.#hasEvents) ?? "");
  }

  #ask(): void {
    this.link.setFreeBytes(WRITE_SIZE);
    if (this.#upstream.owed > 0 || !this.#hasRoom()) return;
    const count = this.#stride;
    if (this.#eventsInWrite >= count) this.#stride = doubled(count);
    this.#upstream.ask(count);
  }

  #send(): void {
    if (this.#write.isFull) this.#stride = Math.max(Math.min(this.#stride, this.#eventsInWrite), 1);
    if (this.#turn === "passed") this.#turn = "unneeded";
    this.#eventsInWrite = 0;
    this.#stopHeartbeat();
    this.#outlet.emit([this.#write.take()]);
  }

  #awaitTurn(): void {
    if (this.#turn !== "unneeded") return;
    this.#turn = "awaited";
    afterEventLoopTurn(() => {
      this.#turn = this.#write.isEmpty ? "unneeded" : "passed";
      this.pull();
    });
  }

  #startHeartbeat(): void {
    if (this.#heartbeat === undefined) return;
    this.#cancelHeartbeat ??= this.#outlet.clock.after(this.#heartbeat, () => {
      this.#cancelHeartbeat = undefined;
      if (this.#write.isEmpty) this.#write.add(this.#format.heartbeat!);
      this.#turn = "passed";
      this.pull();
    });
  }

  #stopHeartbeat(): void {
    this.#cancelHeartbeat?.();
    this.#cancelHeartbeat = undefined;
  }
}
