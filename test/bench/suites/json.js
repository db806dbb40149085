import { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { JSONParser } from "@streamparser/json";
import { from, jsonItems, reduce } from "headgate";
import chain from "stream-chain";
import { parser } from "stream-json";
import { pick } from "stream-json/filters/pick.js";
import { streamArray } from "stream-json/streamers/stream-array.js";
import { faster, rate } from "../measure.js";
import { flatMemory, memoryOf } from "../memory.js";
import { headgate } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";

const CHUNK = 64 * 1024;
const PLACES = ["Zürich", "São Paulo", "東京", "Kraków", "Αθήνα", "Reykjavík 🌋"];
const SENTENCE = 'The river rises in spring, and the "head gate" opens until the field is wet.\n';

const SMALL = {
  count: 200_000,
  item: (id) => ({ id, name: `user ${id}`, score: (id % 1000) / 8, active: id % 3 === 0 }),
};

const NESTED = {
  count: 10_000,
  key: "data",
  item: (id) => ({
    id,
    customer: { name: `Zoë ${id}`, address: { city: PLACES[id % 6], at: [id / 7, -id / 13] } },
    note: `Livré à ${PLACES[id % 5]}, près de l'écluse. 水門は春に開きます。`.repeat(3),
    lines: Array.from({ length: 8 }, (_, n) => ({
      sku: `A-${id}-${n}`,
      price: n + 0.95,
      tags: ["dry", PLACES[n % 6]],
      discount: null,
    })),
  }),
};

const PROSE = { count: 5000, item: (id) => ({ id, body: SENTENCE.repeat(20 + (id % 40)) }) };

/** Each gets the input both as chunks and as one text. */
const READERS = {
  Headgate: ({ chunks, key }, onItem) =>
    reduce(from(chunks).pipe(jsonItems(key)), (_, item) => onItem(item), undefined),
  "JSON.parse"({ text, key }, onItem) {
    const value = JSON.parse(text);
    for (const item of key ? value[key] : value) onItem(item);
  },
  "stream-json"({ chunks, key }, onItem) {
    const picked = key ? [pick({ filter: key })] : [];
    const steps = [parser({ streamValues: false }), ...picked, streamArray()];
    const items = chain([Readable.from(chunks), ...steps]);
    return finished(items.on("data", ({ value }) => onItem(value)));
  },
  "@streamparser/json"({ chunks, key }, onItem) {
    const json = new JSONParser({ paths: [key ? `$.${key}.*` : "$.*"], keepStack: false });
    json.onValue = ({ value }) => onItem(value);
    for (const chunk of chunks) json.write(chunk);
  },
};

/** Makes the text as it is read, in chunks of 64 KiB. */
function* chunksOf({ count, key, item }) {
  let rest = Buffer.from(key ? `{"total":${count},"${key}":[` : "[");
  for (let id = 0; id < count;) {
    let text = "";
    for (; id < count && text.length < CHUNK; id++) {
      text += JSON.stringify(item(id)) + (id < count - 1 ? "," : key ? '],"next":null}' : "]");
    }
    rest = Buffer.concat([rest, Buffer.from(text)]);
    for (; rest.length > CHUNK; rest = rest.subarray(CHUNK)) yield rest.subarray(0, CHUNK);
  }
  yield rest;
}

async function tally(read, input) {
  const seen = { items: 0, ids: 0, last: undefined };
  await read(input, (item) => {
    seen.items++;
    seen.ids += item.id;
    seen.last = item;
  });
  return seen;
}

const tallyOf = ({ count, item }) => ({
  items: count,
  ids: (count * (count - 1)) / 2,
  last: item(count - 1),
});

async function speed(shape, read) {
  await headgate.warmed();
  // An application reads more than one kind of text.
  for (const other of [SMALL, NESTED, PROSE]) {
    await tally(read, inputOf({ ...other, count: other.count / 50 }));
  }
  const input = inputOf(shape);
  return rate(shape.count, () => tally(read, input), tallyOf(shape));
}

function inputOf(shape) {
  const chunks = [...chunksOf(shape)];
  return { chunks, text: Buffer.concat(chunks).toString(), key: shape.key };
}

const STREAMING_PEERS = ["stream-json", "@streamparser/json"];
const againstStreaming = (figures) => [faster(figures, "Headgate", STREAMING_PEERS, 3)];

const parsing = (title, items, shape, targets = againstStreaming) => ({
  title,
  method: `${items}, as bytes in chunks of 64 KiB. Each item is passed to a synchronous callback. \`JSON.parse\` is given the whole text, already decoded, and stream-json runs without its tokens for parts of values. ${WARMED}`,
  unit: "items/s",
  contestants: Object.fromEntries(
    Object.entries(READERS).map(([name, read]) => [name, () => speed(shape, read)]),
  ),
  targets,
});

async function memoryForItems(times) {
  await headgate.warmed();
  const shape = { ...SMALL, count: SMALL.count * times };
  function read(advance) {
    const item = (id) => (advance(), shape.item(id));
    return tally(READERS.Headgate, { chunks: chunksOf({ ...shape, item }) });
  }
  return memoryOf(shape.count, read, tallyOf(shape));
}

async function memoryForSkipping(times) {
  await headgate.warmed();
  const runs = Object.entries({ '{"': "k", '":"': "s", '","number":': "1", ",": " " });
  const chunksInRun = 256 * times;
  function* chunks(advance) {
    for (const [before, character] of runs) {
      yield before;
      const filler = Buffer.alloc(CHUNK, character);
      for (let n = 0; n < chunksInRun; n++) {
        advance();
        yield filler;
      }
    }
    yield `"data":[${JSON.stringify(SMALL.item(0))}]}`;
  }
  const read = (advance) => tally(READERS.Headgate, { chunks: chunks(advance), key: "data" });
  return memoryOf(runs.length * chunksInRun, read, tallyOf({ ...SMALL, count: 1 }));
}

export const interleaved = true;

export default {
  small: parsing("Small JSON items", "200,000 objects of four fields", SMALL, (figures) => [
    ...againstStreaming(figures),
    { ...faster(figures, "Headgate", "JSON.parse", 0.5), row: "JSON.parse" },
  ]),
  nested: parsing(
    "Nested JSON items",
    "10,000 nested objects of about 1 KB with text in several scripts, under a key",
    NESTED,
  ),
  prose: parsing(
    "JSON items with long strings",
    "5,000 objects, each with about 3 KB of text that has escapes",
    PROSE,
  ),
  memory: flatMemory(
    "Memory of jsonItems",
    `\`jsonItems\` reads 200,000 small objects, and 2,000,000. It also skips a key, a string, a number and white space of 16 MiB each, and of 160 MiB. The text is made as it is read. ${WARMED}`,
    { items: memoryForItems, skipping: memoryForSkipping },
  ),
};
