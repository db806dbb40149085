import { toBytes } from "../../core/helpers/bytes.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { withContentSize } from "./zstd-header.js";

type Compress = (bytes: Uint8Array) => Uint8Array;

interface PeerPackage {
  Encoder: new (level: number) => { encodeSync: Compress };
}

const PEER = "@toondepauw/node-zstd";
/** zstd's own default, which node:zlib uses too. */
const LEVEL = 3;

let search: { compress?: Compress; cause?: unknown } | undefined;

export function canWriteZstd(): boolean {
  search ??= findWriter();
  return search.compress !== undefined;
}

/** The function that writes a zstd frame. Throws an error saying what to install if there is none. */
export function zstdWriter(): Compress {
  const { compress, cause } = (search ??= findWriter());
  if (compress) return (bytes) => withContentSize(toBytes(compress(bytes)), bytes.length);
  throw new HeadgateError(
    "ZSTD_UNAVAILABLE",
    `This runtime cannot write zstd. Use Node 22.15 or later, or run "npm install ${PEER}" on ` +
      `Node 20.16 or 22.3 and later. compression "zlib" and "auto" work everywhere.`,
    { cause },
  );
}

/** Loads without `import`, so that bundlers see neither Node's modules nor the optional package. */
function findWriter(): NonNullable<typeof search> {
  const runtime = globalThis.process;
  if (typeof runtime?.getBuiltinModule !== "function") return {};
  try {
    const zlib = runtime.getBuiltinModule("node:zlib") as { zstdCompressSync?: Compress };
    if (zlib.zstdCompressSync) return { compress: zlib.zstdCompressSync };
    const load = runtime.getBuiltinModule("node:module").createRequire(import.meta.url);
    const encoder = new (load(PEER) as PeerPackage).Encoder(LEVEL);
    return { compress: (bytes) => encoder.encodeSync(bytes) };
  } catch (cause) {
    return { cause };
  }
}
