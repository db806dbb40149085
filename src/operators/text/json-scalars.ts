// The grammar of JSON's strings, numbers and words, as a table that can stop at any character.

/** The state after a character that cannot come next. */
export const REFUSED = 0;
/** The state after a scalar's last character. */
export const FINISHED = 1;
/** The state after the character that follows a number, which has no end of its own. */
export const PASSED = 2;
/** The state before a scalar's first character. This one and all above it need more. */
export const START = 3;
export const IN_STRING = 4;

const DIGIT = "0123456789";
const HEX = `${DIGIT}abcdefABCDEF`;
const AFTER_NUMBER = " \t\r\n,]}";

/** The characters that each state accepts, by the state to which they lead. */
const GRAMMAR: Record<string, Record<string, string>> = {
  refused: {},
  finished: {},
  passed: {},
  start: { string: '"', minus: "-", zero: "0", integer: "123456789", t: "t", f: "f", n: "n" },
  // The scanner passes over the plain characters of a string by itself.
  string: { finished: '"', escape: "\\" },
  escape: { string: '"\\/bfnrt', hex1: "u" },
  hex1: { hex2: HEX },
  hex2: { hex3: HEX },
  hex3: { hex4: HEX },
  hex4: { string: HEX },
  minus: { zero: "0", integer: "123456789" },
  zero: { point: ".", e: "eE", passed: AFTER_NUMBER },
  integer: { integer: DIGIT, point: ".", e: "eE", passed: AFTER_NUMBER },
  point: { fraction: DIGIT },
  fraction: { fraction: DIGIT, e: "eE", passed: AFTER_NUMBER },
  e: { sign: "+-", exponent: DIGIT },
  sign: { exponent: DIGIT },
  exponent: { exponent: DIGIT, passed: AFTER_NUMBER },
  t: { tr: "r" },
  tr: { tru: "u" },
  tru: { finished: "e" },
  f: { fa: "a" },
  fa: { fal: "l" },
  fal: { fals: "s" },
  fals: { finished: "e" },
  n: { nu: "u" },
  nu: { nul: "l" },
  nul: { finished: "l" },
};

const ASCII = 128;
const TABLE = /* @__PURE__ */ compile();

function compile(): Uint8Array {
  const names = Object.keys(GRAMMAR);
  const table = new Uint8Array(names.length * ASCII);
  names.forEach((name, state) => {
    for (const [next, characters] of Object.entries(GRAMMAR[name])) {
      for (const character of characters) {
        table[state * ASCII + character.charCodeAt(0)] = names.indexOf(next);
      }
    }
  });
  return table;
}

export function stateAfter(state: number, code: number): number {
  return code < ASCII ? TABLE[state * ASCII + code] : REFUSED;
}
