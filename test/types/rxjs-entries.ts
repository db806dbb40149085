// Checked by tsc against the built declarations, and never run.
import type * as fetchEntry from "headgate/rxjs/fetch";
import type * as operators from "headgate/rxjs/operators";
import type * as stockFetch from "rxjs/fetch";
import type * as stockOperators from "rxjs/operators";

export type {
  BasicGroupByOptions,
  ConnectConfig,
  GroupByOptionsWithElement,
  RepeatConfig,
  RetryConfig,
  ShareConfig,
  ShareReplayConfig,
  TapObserver,
  ThrottleConfig,
  TimeoutConfig,
  TimeoutInfo,
} from "headgate/rxjs/operators";

// TypeScript adds `default` to the namespace of a CommonJS module.
type StandsIn<Ours extends Omit<Theirs, "default">, Theirs> = Ours;

export type Operators = StandsIn<typeof operators, typeof stockOperators>;
export type Fetch = StandsIn<typeof fetchEntry, typeof stockFetch>;
