import { check, checkChoice, checkOptions, checkTimeout } from "../../core/helpers/options.js";
import type { Input } from "../../core/input.js";
import type { Connect } from "../../core/protocol/outlet.js";
import { relay } from "../../core/protocol/relay.js";
import { toConnect } from "../../sources/to-connect.js";
import { BodyEncoder } from "./body-encoder.js";
import { type FormatRules, FORMATS } from "./formats.js";
import type { BodyFormat, BodyOptions } from "./options.js";

/** An input as a response carries it. */
export interface Body {
  readonly headers: FormatRules["headers"];
  readonly opening: FormatRules["opening"];
  /** Each event is one write. */
  readonly writes: Connect<Uint8Array>;
}

/** Checks the options, and describes the body without starting it. */
export function toBody(input: Input<unknown>, options: BodyOptions): Body {
  const names = Object.keys(FORMATS) as BodyFormat[];
  const format = FORMATS[checkChoice("format", checkOptions(options).format, names)];
  const heartbeat = checkTimeout("heartbeat", options.heartbeat, 1);
  check("heartbeat", heartbeat, !heartbeat || format.heartbeat, "left out for a raw body");
  return {
    headers: format.headers,
    opening: format.opening,
    writes: relay(
      toConnect(input),
      (outlet, upstream) => new BodyEncoder(outlet, upstream, format, heartbeat),
    ),
  };
}
