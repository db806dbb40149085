// A large gzipped KML document through an XML parser in a stage. Placemarks come only on demand.
import { from, map, stage, take, toArray } from "headgate";
import { deflate, inflate } from "headgate/zlib";
import { SaxesParser } from "saxes";

interface Placemark {
  name: string;
  coordinates: number[];
}

function placemarkParser() {
  const parser = new SaxesParser({ xmlns: true });
  const found: Placemark[] = [];
  let open: Placemark | undefined;
  let text = "";
  parser.on("opentag", ({ local }) => {
    text = "";
    if (local === "Placemark") open = { name: "", coordinates: [] };
  });
  parser.on("text", (part) => (text += part));
  parser.on("cdata", (part) => (text += part));
  parser.on("closetag", ({ local }) => {
    if (open && local === "name") open.name = text.trim();
    if (open && local === "coordinates")
      open.coordinates = text
        .trim()
        .split(/[\s,]+/)
        .map(Number);
    if (open && local === "Placemark") {
      found.push(open);
      open = undefined;
    }
  });
  return { parser, found, decoder: new TextDecoder("utf-8", { fatal: true }) };
}

const placemarks = stage({
  init: placemarkParser,
  // The next chunk is parsed only once the placemarks of this one have been taken.
  handle(chunk: Uint8Array, { parser, found, decoder }) {
    parser.write(decoder.decode(chunk, { stream: true }));
    return found.splice(0);
  },
  flush: ({ parser, decoder }) => void parser.write(decoder.decode()).close(),
});

let written = 0;
function* document(count: number): Generator<string> {
  yield '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Gauges</name>';
  while (++written <= count) {
    const point = `<Point><coordinates>${written % 180},51.5</coordinates></Point>`;
    yield `<Placemark><name>Gauge ${written}</name>${point}</Placemark>`;
  }
  yield "</Document></kml>";
}

const file = from(document(10_000_000)).pipe(
  map((xml) => Buffer.from(xml)),
  deflate({ format: "gzip" }),
);
const first = await toArray(file.pipe(inflate({ format: "gzip" }), placemarks, take(2)));
for (const placemark of first) console.log(placemark);
// => { name: 'Gauge 1', coordinates: [ 1, 51.5 ] }
// => { name: 'Gauge 2', coordinates: [ 2, 51.5 ] }
console.log("under 1% of the document was read:", written < 100_000);
// => under 1% of the document was read: true
