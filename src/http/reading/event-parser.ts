// eventsource-parser 3 cannot stand in for this file. It does not report an `id` that comes without
// data, holds an event that ends in CR until more arrives, and applies its size limit only at cuts.
import { HeadgateError } from "../../core/helpers/errors.js";

/** An event of a `text/event-stream`. */
export interface ServerSentEvent {
  /** Its type, which is `"message"` unless the server names one. */
  event: string;
  /** Its `data` lines, joined by line feeds. */
  data: string;
  /** The latest id that the server has given, in this event or before it. It is `""` without one. */
  id: string;
}

const LINE_FEED = 0x0a;
const COLON = 0x3a;
const SPACE = 0x20;

// The names of the fields, as character codes, which are quicker to compare.
const DATA = [0x64, 0x61, 0x74, 0x61];
const EVENT = [0x65, 0x76, 0x65, 0x6e, 0x74];
const ID = [0x69, 0x64];
const RETRY = [0x72, 0x65, 0x74, 0x72, 0x79];

/** Interprets the text of one event stream as the HTML standard says. */
export class EventParser {
  readonly #maxLength: number;
  #lastEventId: string;
  #reconnectionTime: number | undefined;
  /** What to drop if it comes next: a byte-order mark at the start, or the LF of a cut CRLF. */
  #ignorable: string | undefined = "\uFEFF";
  #partialLine = "";
  /** Spares a search of each id, in a stream that has had no NUL. */
  #mayHoldNul = false;
  #hasEmitted = false;
  // The event so far.
  #id: string;
  #type = "";
  #data: string | undefined;
  /** Counted from the first `data` line, so that the comments of an idle stream do not add up. */
  #length = 0;

  constructor(maxLength: number, lastEventId = "") {
    this.#maxLength = maxLength;
    this.#id = this.#lastEventId = lastEventId;
  }

  /** The id as of the last blank line. That of an unfinished event does not count. */
  get lastEventId(): string {
    return this.#lastEventId;
  }

  /** The milliseconds in the latest `retry` field. */
  get reconnectionTime(): number | undefined {
    return this.#reconnectionTime;
  }

  get hasEmitted(): boolean {
    return this.#hasEmitted;
  }

  /** Whether the text so far stops after some of an event's data. */
  get isInEvent(): boolean {
    return this.#data !== undefined || this.#partialLine.startsWith("data");
  }

  /** Adds the events that `piece` finishes to `events`. It throws at one that is too long. */
  write(piece: string, events: ServerSentEvent[]): void {
    if (!piece) return;
    const text = this.#withLineFeeds(piece);
    this.#mayHoldNul ||= text.includes("\0");
    let start = 0;
    for (let end; (end = lineEnd(text, start)) >= 0; start = end + 1) {
      if (start === 0 && this.#partialLine) this.#finishLine(text.slice(0, end), events);
      else if (start === end) this.#dispatch(events);
      else this.#readLine(text, start, end, events);
    }
    this.#hasEmitted ||= events.length > 0;
    this.#partialLine += text.slice(start);
    if (this.#partialLine) this.#checkLength(this.#partialLine.length);
  }

  /** Takes the end of the text for the end of a line and of an event. */
  finish(events: ServerSentEvent[]): void {
    this.#ignorable = undefined;
    this.write("\n\n", events);
  }

  #withLineFeeds(piece: string): string {
    const text = piece[0] === this.#ignorable ? piece.slice(1) : piece;
    this.#ignorable = text.endsWith("\r") ? "\n" : undefined;
    return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
  }

  #finishLine(rest: string, events: ServerSentEvent[]): void {
    const line = this.#partialLine + rest;
    this.#partialLine = "";
    this.#readLine(line, 0, line.length, events);
  }

  /** Comments and unknown fields match no name, and so are ignored. */
  #readLine(text: string, start: number, end: number, events: ServerSentEvent[]): void {
    this.#checkLength(end - start);
    switch (text.charCodeAt(start)) {
      case DATA[0]: {
        const data = fieldValue(DATA, text, start, end);
        if (data === undefined) break;
        if (this.#data !== undefined) this.#data += `\n${data}`;
        // Most events are one line of data before the blank line, and need not be held.
        else if (isLineFeed(text, end + 1)) this.#emit(data, events);
        else this.#data = data;
        break;
      }
      case EVENT[0]:
        this.#type = fieldValue(EVENT, text, start, end) ?? this.#type;
        break;
      case ID[0]: {
        const id = fieldValue(ID, text, start, end);
        if (id !== undefined && !(this.#mayHoldNul && id.includes("\0"))) this.#id = id;
        break;
      }
      case RETRY[0]: {
        const time = fieldValue(RETRY, text, start, end) ?? "";
        if (/^\d+$/.test(time)) this.#reconnectionTime = Number(time);
      }
    }
    if (this.#data !== undefined) this.#length += end - start;
  }

  #emit(data: string, events: ServerSentEvent[]): void {
    events.push({ event: this.#type || "message", data, id: this.#id });
  }

  #dispatch(events: ServerSentEvent[]): void {
    if (this.#data !== undefined) this.#emit(this.#data, events);
    this.#lastEventId = this.#id;
    this.#type = "";
    this.#data = undefined;
    this.#length = 0;
  }

  #checkLength(lineLength: number): void {
    if (this.#length + lineLength > this.#maxLength) throw tooLong(this.#maxLength);
  }
}

/** Up to half of all lines are blank, and need no search. */
function lineEnd(text: string, start: number): number {
  return isLineFeed(text, start) ? start : text.indexOf("\n", start);
}

function isLineFeed(text: string, at: number): boolean {
  return at < text.length && text.charCodeAt(at) === LINE_FEED;
}

/** The value of a line that starts with the first letter of `name`, if it is that field. */
function fieldValue(name: number[], text: string, start: number, end: number): string | undefined {
  for (let i = 1; i < name.length; i++)
    if (text.charCodeAt(start + i) !== name[i]) return undefined;
  const colon = start + name.length;
  if (colon === end) return "";
  if (text.charCodeAt(colon) !== COLON) return undefined;
  return text.slice(text.charCodeAt(colon + 1) === SPACE ? colon + 2 : colon + 1, end);
}

function tooLong(maxLength: number): HeadgateError {
  return new HeadgateError(
    "EVENT_TOO_LONG",
    `A server-sent event is longer than maxEventLength, which is ${maxLength} characters`,
  );
}
