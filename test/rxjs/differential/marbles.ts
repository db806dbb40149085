// Writes random programs on short streams, in which no source ever has reason to pause.

import type { Random } from "./cases.js";

export function marbleWriter({ int, pick, chance }: Random) {
  function marbles(): string {
    const frame = () => pick("-", "-", "--", "a", "b", "c", "(de)");
    return Array.from({ length: int(0, 6) }, frame).join("") + pick("|", "|", "|", "(f|)", "#", "");
  }

  const values = () => JSON.stringify(Array.from({ length: int(0, 3) }, () => int(1, 9)));
  const ending = () => pick('"|"', '"|"', '"#"', '""');

  function source(): string {
    return pick(
      () => `cold("${marbles()}")`,
      () => `cold("${marbles()}")`,
      () => `hot("${marbles()}")`,
      () => `atOnce(${values()}, ${ending()})`,
      () => "subject",
    )();
  }

  function input(canPause: boolean): string {
    if (chance(0.65)) return source();
    if (chance(0.05)) return pick("null", "42");
    if (!canPause || chance(0.25)) return values();
    return pick(`iterable(${values()}, ${ending()})`, '"xy"', `interop(${source()})`);
  }

  /** Replaces the placeholders of a call form. */
  function fill(form: string, canPause: boolean): string {
    const writers = {
      source,
      input: () => input(canPause),
      project: () => `spy(inTurn(${input(canPause)}, ${input(canPause)}))`,
      count: () => int(1, 3),
      time: () => int(0, 5),
    };
    return form.replace(/\$(\w+)/g, (_, name) => writers[name]());
  }

  /** A program that subscribes to `chain` once or more, and disturbs it. */
  function program(chain: string, mayReenter: boolean): string {
    const actions = mayReenter ? ["feed", "feed", "end", "leave"] : ["leave"];
    const lines = [
      `drive("${marbles()}");`,
      chance(0.4) && `onCall(${int(1, 5)}, ${pick("fail", "fail", ...actions)});`,
      chance(0.4) && `onValue(${int(1, 3)}, ${pick(...actions)});`,
      `const chain = ${chain};`,
      `watch(chain, 0, ${chance(0.3) ? int(0, 12) : 40});`,
      chance(0.4) && `watch(chain, ${int(0, 12)}, ${chance(0.3) ? int(12, 20) : 40});`,
    ];
    return lines.filter(Boolean).join("\n");
  }

  return { fill, program };
}
