import { type Meter, type MeterProvider, metrics } from "@opentelemetry/api";
import { HeadgateError } from "../core/helpers/errors.js";
import { check, checkFunction } from "../core/helpers/options.js";

/** The instrumentation scope of every span and metric. */
export const SCOPE = "headgate";

/** Options that every instrumentation takes. */
export interface InstrumentationOptions {
  /**
   * Where the metrics are recorded.
   * @defaultValue the global provider, which must be registered first
   */
  meterProvider?: MeterProvider;
}

export function meterOf({ meterProvider = metrics }: InstrumentationOptions): Meter {
  checkFunction("meterProvider.getMeter", meterProvider?.getMeter);
  return meterProvider.getMeter(SCOPE);
}

export function checkName(option: string, name: string): string {
  return check(option, name, typeof name === "string" && name !== "", "a string that is not empty");
}

export function alreadyInstrumented(subject: string): HeadgateError {
  const problem = `${subject} is instrumented already. Stop that instrumentation first.`;
  return new HeadgateError("INVALID_OPTION", problem);
}
