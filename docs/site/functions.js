import { CommentTag, ReflectionKind } from "typedoc";

const constantFunctions = new WeakSet();

export const isConstantFunction = (reflection) => constantFunctions.has(reflection);

/** Lists a constant that can be called, as most RxJS drop-ins are, with the functions. */
export function groupAsFunction(context, reflection) {
  if (!reflection.kindOf(ReflectionKind.Variable)) return;
  const type = context.checker.getTypeOfSymbol(context.getSymbolFromReflection(reflection));
  if (type.getCallSignatures().length === 0) return;
  constantFunctions.add(reflection);
  reflection.comment?.blockTags.push(
    new CommentTag("@group", [{ kind: "text", text: "Functions" }]),
  );
}
