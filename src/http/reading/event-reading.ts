import { now } from "../../core/helpers/clock.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { MAX_DELAY } from "../../core/helpers/limits.js";
import { describe } from "../../core/helpers/options.js";
import { COMPLETED, type Ending, failure } from "../../core/protocol/contract.js";
import type { Source } from "../../core/source.js";
import { tap } from "../../operators/map.js";
import { mapEnding } from "../../operators/map-ending.js";
import { prefetch } from "../../operators/prefetch.js";
import { from } from "../../sources/from.js";
import type { ReadProgress } from "./attempts.js";
import { type Doubt, doubtAbout, unconfirmedEnd, warnOfUnconfirmedEnd } from "./body-ends.js";
import { EventParser, type ServerSentEvent } from "./event-parser.js";
import type { Requester } from "./request.js";
import { parseEvents, type SseRules } from "./sse.js";

const EVENT_STREAM = "text/event-stream";

/** Retries in a row that fail to connect, unless the user gives a count. */
const DEFAULT_COUNT = 10;

/** `fetch` discards what is unread when a connection drops. A token is often a chunk by itself. */
const READ_AHEAD = { maxBytes: 262_144, maxDemand: 4096, minDemand: 4095 };

/** Bytes that come so many milliseconds after the headers are a heartbeat, and not a greeting. */
const GREETING_TIME = 1000;

/** What the consumers of one `fetchEvents` share. */
export interface EventRequest {
  requester: Requester;
  parsing: SseRules;
  reconnect: boolean | "on-error";
  /** The user's `retry.count`. */
  count: number | undefined;
  opened: (response: Response) => Promise<void>;
}

/** One consumer's event stream, over as many requests as it takes. */
export class EventReading implements ReadProgress<ServerSentEvent> {
  failures = 0;
  readonly #plan: EventRequest;
  /** A clean end is retried as this failure. */
  readonly #ended = new HeadgateError("CLOSED", "The server ended the event stream");
  #lastEventId: string;
  #reconnectionTime: number | undefined;
  #retriesSinceOpen = 0;
  /** Set by a status that means success but is not 200, after which HTML allows no reconnection. */
  #isLastResponse = false;
  #doubt: Doubt | undefined;

  constructor(plan: EventRequest, lastEventId: string) {
    this.#plan = plan;
    this.#lastEventId = lastEventId;
  }

  attempt(): Source<ServerSentEvent> {
    const { requester, parsing } = this.#plan;
    const parser = new EventParser(parsing.maxLength, this.#lastEventId);
    // What may be a dropped connection must not finish an event.
    const finishesEvent = (): boolean => parsing.emitsUnterminated && !this.#doubt;
    return requester
      .send(this.#headers(), (response) => this.#open(response))
      .pipe(
        parseEvents(() => parser, finishesEvent),
        mapEnding((ending) => this.#conclude(ending, parser)),
      );
  }

  /** The server's time replaces the first wait, and is the least of those that follow. */
  adjustWait(wait: number): number | undefined {
    if (this.#isLastResponse) return undefined;
    if (this.#plan.count === undefined && ++this.#retriesSinceOpen > DEFAULT_COUNT)
      return undefined;
    if (this.#reconnectionTime === undefined) return wait;
    const time = Math.min(this.#reconnectionTime, MAX_DELAY);
    return this.failures === 1 ? time : Math.max(time, wait);
  }

  /** A clean end that is not retried completes the stream, unless retries have run out on it. */
  adjustEnding(ending: Ending): Ending {
    if (ending.reason !== this.#ended) return ending;
    const { count = Infinity } = this.#plan;
    if (count === 0 || this.failures <= count) return COMPLETED;
    const message = `The server ended the event stream without an event, after ${count} retries`;
    return failure(new HeadgateError("CLOSED", message));
  }

  async #open(response: Response): Promise<Source<Uint8Array> | undefined> {
    this.#isLastResponse = response.status !== 200;
    this.#doubt = undefined;
    if (response.status === 204) return undefined;
    checkContentType(response);
    this.#retriesSinceOpen = 0;
    const doubt = doubtAbout(response);
    if (doubt?.isGrave) this.#doubt = doubt;
    await this.#plan.opened(response);
    const greetedBy = now() + GREETING_TIME;
    return from<Uint8Array>(response).pipe(
      tap(() => {
        if (this.failures > 0 && now() >= greetedBy) this.failures = 0;
      }),
      prefetch(READ_AHEAD),
    );
  }

  /** The end comes behind the last event, so the id is that of what the consumer has received. */
  #conclude(ending: Ending, parser: EventParser): Ending {
    if (parser.hasEmitted || parser.lastEventId !== this.#lastEventId) this.failures = 0;
    this.#lastEventId = parser.lastEventId;
    this.#reconnectionTime = parser.reconnectionTime ?? this.#reconnectionTime;
    if (ending.failed) return ending;
    if (parser.isInEvent) {
      const options = this.#doubt && { cause: unconfirmedEnd(this.#doubt) };
      return failure(
        new HeadgateError("TRUNCATED", "The response ended in the middle of an event", options),
      );
    }
    if (this.#plan.reconnect === true && !this.#isLastResponse) return failure(this.#ended);
    if (this.#doubt) warnOfUnconfirmedEnd(this.#doubt);
    return COMPLETED;
  }

  #headers(): Headers {
    const headers = this.#plan.requester.headers();
    if (!headers.has("accept")) headers.set("accept", EVENT_STREAM);
    if (this.#lastEventId) headers.set("last-event-id", asUtf8Bytes(this.#lastEventId));
    else headers.delete("last-event-id");
    return headers;
  }
}

function checkContentType({ headers }: Response): void {
  const type = headers.get("content-type");
  if (type !== null && mediaType(type) === EVENT_STREAM) return;
  const got = type === null ? "none" : describe(type);
  throw new HeadgateError(
    "WRONG_CONTENT_TYPE",
    `The content type must be ${EVENT_STREAM}, got ${got}`,
  );
}

/** The last valid type of a header that may have come several times, as the Fetch standard says. */
function mediaType(header: string): string | undefined {
  return header
    .replace(/"(?:[^"\\]|\\.)*"?/g, '""')
    .split(",")
    .map((value) => value.split(";")[0].trim().toLowerCase())
    .filter((type) => /^[\w!#$%&'*+.^`|~-]+\/[\w!#$%&'*+.^`|~-]+$/.test(type) && type !== "*/*")
    .at(-1);
}

/** A header's value has one character for each byte, and the standard sends the id as UTF-8. */
function asUtf8Bytes(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}
