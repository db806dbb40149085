// Gathers the fixed words of each error's and warning's messages from the source. With them, a message
// that is pasted without its code still finds the code's row.

import { TypeScript as ts } from "typedoc";
import { isForeign } from "../option-types.js";

function nodesIn(root, test) {
  const found = [];
  const visit = (node) => {
    if (test(node)) found.push(node);
    ts.forEachChild(node, visit);
  };
  visit(root);
  return found;
}

const isText = (node) => ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node);
const isCode = (node) => node && ts.isStringLiteral(node) && /^[A-Z][A-Z_]+$/.test(node.text);

export function messagesByCode(programs) {
  const files = programs.flatMap((program) => program.getSourceFiles());
  const calls = files
    .filter((file) => !isForeign(file))
    .flatMap((file) => nodesIn(file, (node) => ts.isCallOrNewExpression(node) && node.arguments));

  // It starts from calls such as `new HeadgateError("CODE", …)`, and grows as it is read.
  const codes = new Map(
    calls.filter((call) => isCode(call.arguments[0])).map((call) => [call, call.arguments[0].text]),
  );
  const messages = new Map();
  for (const [call, code] of codes) {
    const words = messages.get(code) ?? new Set();
    messages.set(code, words);
    if (ts.isNewExpression(call)) words.add(call.expression.getText());
    for (const { text } of nodesIn(call, isText)) words.add(text);

    const helper = helperAround(call);
    if (!helper) continue;
    for (const other of calls) {
      if (other.expression.text === helper && !codes.has(other)) codes.set(other, code);
    }
  }
  return messages;
}

/** The name of the function around `call`, if that takes a part of the message as a string. */
function helperAround(call) {
  const around = ts.findAncestor(call, ts.isFunctionDeclaration);
  const used = nodesIn(call, ts.isIdentifier).map(({ text }) => text);
  const isPart = ({ name, type }) =>
    type?.kind === ts.SyntaxKind.StringKeyword && used.includes(name.text);
  return around?.parameters.some(isPart) ? around.name?.text : undefined;
}
