import * as headgate from "headgate";
import * as ixAdapter from "headgate/ix";
import * as rxAdapter from "headgate/rxjs";
import * as rx from "rxjs";

/** The public functions that no chain has called yet. */
export const uncalled = new Set<string>();

function recordCalls<Entry extends object>(entryName: string, entry: Entry): Entry {
  const recorded = { ...entry };
  for (const [name, value] of Object.entries(entry)) {
    const isClass = /^[A-Z]/.test(name);
    const isStock = value === rx[name];
    if (typeof value !== "function" || isClass || isStock) continue;
    const fullName = `${entryName}: ${name}`;
    uncalled.add(fullName);
    recorded[name] = (...args) => (uncalled.delete(fullName), value(...args));
  }
  return recorded;
}

export const hg = recordCalls("headgate", headgate);
export const hgRx = recordCalls("headgate/rxjs", rxAdapter);
export const hgIx = recordCalls("headgate/ix", ixAdapter);
