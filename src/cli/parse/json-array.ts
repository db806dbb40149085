import { InputError, quote } from "./dialect.js";
import type { JsonText } from "./json.js";

const MAX_OBJECT_LENGTH = 1 << 20;

/** Cuts an array into the texts of its objects, so that it is never in memory whole. */
export async function* arrayObjects(text: AsyncIterable<string>): AsyncGenerator<JsonText[]> {
  const splitter = new ArraySplitter();
  for await (const chunk of text) yield splitter.push(chunk);
  splitter.end();
}

/** What may come next outside an object, and the place that it leads to. */
const GRAMMAR: Record<string, Partial<Record<string, string>>> = {
  start: { "[": "item" },
  item: { "{": "object", "]": "end" },
  separator: { ",": "item", "]": "end" },
  end: {},
};

/** Only finds where each object ends. JSON.parse checks what is inside. */
class ArraySplitter {
  #place = "start";
  #line = 1;
  #depth = 0;
  #inString = false;
  #isEscaped = false;
  /** The object being read, as far as earlier chunks held it. */
  #object: JsonText = { line: 1, text: "" };

  push(chunk: string): JsonText[] {
    const objects: JsonText[] = [];
    let start = 0;
    for (let index = 0; index < chunk.length; index++) {
      const character = chunk[index];
      if (character === "\n") this.#line++;
      if (this.#place !== "object") {
        this.#stepOutside(character);
        start = index;
      } else if (this.#closesObject(character)) {
        this.#object.text += chunk.slice(start, index + 1);
        objects.push(this.#object);
        this.#place = "separator";
      }
    }
    if (this.#place === "object") this.#object.text += chunk.slice(start);
    if (this.#object.text.length > MAX_OBJECT_LENGTH) {
      throw new InputError("an object is never closed, or is over 1 MiB", this.#object.line);
    }
    return objects;
  }

  end(): void {
    if (this.#place !== "end") throw new InputError("the JSON array is never closed", this.#line);
  }

  #stepOutside(character: string): void {
    if (" \t\r\n".includes(character)) return;
    const next = GRAMMAR[this.#place][character];
    if (this.#place === "item" && character === "[") {
      throw new InputError("the JSON has nested arrays. Write an array of objects", this.#line);
    }
    if (!next) {
      throw new InputError(
        `expected one JSON array of objects, but found ${quote(character)}`,
        this.#line,
      );
    }
    this.#place = next;
    if (next !== "object") return;
    this.#depth = 1;
    this.#object = { line: this.#line, text: "" };
  }

  #closesObject(character: string): boolean {
    if (this.#isEscaped) this.#isEscaped = false;
    else if (character === '"') this.#inString = !this.#inString;
    else if (this.#inString) this.#isEscaped = character === "\\";
    else if (character === "{") this.#depth++;
    else if (character === "}") this.#depth--;
    return this.#depth === 0;
  }
}
