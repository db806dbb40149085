import * as headgate from "headgate";
import * as ixAdapter from "headgate/ix";
import * as rxAdapter from "headgate/rxjs";
import * as rxFetch from "headgate/rxjs/fetch";
import * as rxOperators from "headgate/rxjs/operators";
import * as rx from "rxjs";

/** The public functions that no chain has called yet. */
export const uncalled = new Set<string>();

/** Leaves out what `entry` only passes on from `origin`. */
function recordCalls<Entry extends object>(entryName: string, entry: Entry, origin = rx): Entry {
  const recorded = { ...entry };
  for (const [name, value] of Object.entries(entry)) {
    const isClass = /^[A-Z]/.test(name);
    const isPassedOn = value === origin[name];
    if (typeof value !== "function" || isClass || isPassedOn) continue;
    const fullName = `${entryName}: ${name}`;
    uncalled.add(fullName);
    recorded[name] = (...args) => (uncalled.delete(fullName), value(...args));
  }
  return recorded;
}

export const hg = recordCalls("headgate", headgate);
export const hgRx = recordCalls("headgate/rxjs", rxAdapter);
export const hgRxOperators = recordCalls("headgate/rxjs/operators", rxOperators, rxAdapter);
export const hgRxFetch = recordCalls("headgate/rxjs/fetch", rxFetch);
export const hgIx = recordCalls("headgate/ix", ixAdapter);
