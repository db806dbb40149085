// The value codecs of `auto`, and the choice among them.
import type { Words } from "../../words.js";
import { type ColumnCodec, columnCodec } from "../column-codec.js";
import type { ColumnEncoding } from "../integers/series.js";
import { ensure } from "../numbers.js";
import { planBinary, readBinary } from "./binary.js";
import { planDecimal, readDecimal } from "./decimal.js";
import { planDictionary, readDictionary } from "./dictionary.js";
import type { Nested, NestedReader, ValueHints } from "./nested.js";

const DECIMAL = 2;
const DICTIONARY = 3;
const BINARY = 4;
/** How deep columns may lie inside one another. */
const MAX_DEPTH = 2;
/** An exact scale that leaves fewer bits than this has few enough values for its own bins. */
const FEW_BITS = 7;

function readerAt(depth: number, id: number): NestedReader {
  const readNested: NestedReader = (reader, column) => {
    ensure(depth < MAX_DEPTH);
    readerAt(depth + 1, DECIMAL + reader.read(2))(reader, column);
  };
  ensure(id <= BINARY);
  if (id === BINARY) return readBinary;
  const read = id === DECIMAL ? readDecimal : readDictionary;
  return (reader, column) => read(reader, column, readNested);
}

export const AUTO_VALUE_CODECS: readonly ColumnCodec[] = [
  /* @__PURE__ */ columnCodec(DECIMAL, "decimal", /* @__PURE__ */ readerAt(0, DECIMAL)),
  /* @__PURE__ */ columnCodec(DICTIONARY, "dictionary", /* @__PURE__ */ readerAt(0, DICTIONARY)),
  /* @__PURE__ */ columnCodec(BINARY, "binary", readBinary),
];

/** Chooses by estimates from samples, so that only the winner is coded in full. */
export function planValues(
  column: Words,
  hints: ValueHints,
  depth = 0,
  distinct = false,
): { id: number; plan: ColumnEncoding } {
  if (depth === MAX_DEPTH) return { id: BINARY, plan: planBinary(column) };
  const nested =
    (isDictionary: boolean): Nested =>
    (inner) => {
      const { id, plan } = planValues(
        inner,
        { decimals: undefined, counter: isDictionary },
        depth + 1,
        isDictionary,
      );
      return {
        // The fixed part stands for the heads and tables, which estimates leave out.
        bits: plan.bits + 100,
        write(writer) {
          writer.write(id - DECIMAL, 2);
          plan.write(writer);
        },
      };
    };
  const count = column.length / 2;
  const decimal = planDecimal(column, hints, nested(false));
  const settled = decimal?.exact && (hints.counter || decimal.bits < FEW_BITS * count);
  const dictionary =
    settled || distinct ? undefined : planDictionary(column, Math.floor(count / 3), nested(true));
  let best: { id: number; plan: ColumnEncoding } | undefined = decimal && {
    id: DECIMAL,
    plan: decimal,
  };
  if (dictionary && !(best && best.plan.bits <= dictionary.bits))
    best = { id: DICTIONARY, plan: dictionary };
  if (best && decimal?.snug) return best;
  const binary = planBinary(column);
  return best && best.plan.bits <= binary.bits ? best : { id: BINARY, plan: binary };
}
