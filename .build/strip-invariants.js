import { relative } from "node:path";
import ts from "typescript";

/**
 * A transformer that removes every `invariant(...)` statement, and every import of `module`, the
 * source file that declares it. Any other use is an error, since the module is not shipped.
 */
export function stripInvariants(program, module) {
  const checker = program.getTypeChecker();

  const isDeclaredInModule = (symbol) =>
    symbol?.declarations?.some((declaration) => declaration.getSourceFile() === module) ?? false;

  /** Goes by symbol, so that a renamed import counts and an unrelated `invariant` does not. */
  function refersToModule(node) {
    const symbol = ts.isShorthandPropertyAssignment(node)
      ? checker.getShorthandAssignmentValueSymbol(node)
      : checker.getSymbolAtLocation(node);
    const isAlias = symbol && symbol.flags & ts.SymbolFlags.Alias;
    return isDeclaredInModule(isAlias ? checker.getAliasedSymbol(symbol) : symbol);
  }

  const isImport = (node) => ts.isImportDeclaration(node) && refersToModule(node.moduleSpecifier);
  const isStatement = (node) =>
    ts.isExpressionStatement(node) &&
    ts.isCallExpression(node.expression) &&
    refersToModule(node.expression.expression);
  const isOtherUse = (node) =>
    (ts.isIdentifier(node) || ts.isStringLiteral(node) || ts.isShorthandPropertyAssignment(node)) &&
    refersToModule(node);

  return (context) => (file) => {
    function visit(node) {
      if (isImport(node)) return undefined;
      // The body of an `if` or a loop cannot be left out.
      if (isStatement(node))
        return node.parent.statements ? undefined : context.factory.createBlock([]);
      if (isOtherUse(node)) {
        const { line } = file.getLineAndCharacterOfPosition(node.getStart());
        const place = `${relative(".", file.fileName)}:${line + 1}`;
        throw new Error(`${place}: invariant can only be called, as a statement of its own`);
      }
      return ts.visitEachChild(node, visit, context);
    }
    return ts.visitEachChild(file, visit, context);
  };
}
