// A regular expression checks text about three times as fast as a loop, but cannot stop at a cut or
// name a fault. So these only pass over what is whole and valid, and the scanner reads the rest.

const SPACE = String.raw`[ \t\r\n]*`;
const PLAIN = String.raw`[^"\\\x00-\x1f]*`;
const STRING = String.raw`"${PLAIN}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${PLAIN})*"`;
const NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?=[ \t\r\n,\]}])`;
const SCALAR = `(?:${STRING}|${NUMBER}|true|false|null)`;

const runOf = (part: string): RegExp => new RegExp(`${part}(?:${SPACE},${SPACE}${part})*`, "y");

/** Neighbouring elements of an array that are scalars. */
export const ELEMENTS = runOf(SCALAR);

/** Neighbouring members of an object whose values are scalars. */
export const MEMBERS = runOf(`${STRING}${SPACE}:${SPACE}${SCALAR}`);
