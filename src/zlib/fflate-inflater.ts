import type { Coder } from "./backend.js";
import { readGzip } from "./gzip-framing.js";
import { inflateRaw } from "./inflate-raw.js";
import { MemberReader } from "./member-reader.js";
import type { DeflateSettings } from "./options.js";
import { nextMember } from "./trailing.js";
import { readZlib } from "./zlib-framing.js";

/** The inflater of the backend that runs anywhere. It reads the framing, and pako the data. */
export class FflateInflater implements Coder {
  readonly #settings: DeflateSettings;
  #member: MemberReader | undefined;
  #started = false;

  constructor(settings: DeflateSettings) {
    this.#settings = settings;
  }

  *push(bytes: Uint8Array): Generator<Uint8Array> {
    for (let rest = bytes; rest.length > 0;) {
      if (!this.#member && this.#started) rest = nextMember(rest, this.#settings.format);
      if (rest.length === 0) return;
      const member = (this.#member ??= this.#startMember());
      yield* member.push(rest);
      rest = member.rest;
      if (member.finished) this.#member = undefined;
    }
  }

  flush(): Uint8Array[] {
    return [];
  }

  end(): Uint8Array[] {
    (this.#started ? this.#member : this.#startMember())?.end();
    return [];
  }

  close(): void {
    this.#member = undefined;
  }

  #startMember(): MemberReader {
    const { format, dictionary } = this.#settings;
    this.#started = true;
    return new MemberReader(format, (input) => {
      if (format === "gzip") return readGzip(input, inflateRaw);
      return format === "zlib"
        ? readZlib(input, inflateRaw, dictionary)
        : inflateRaw(input, dictionary);
    });
  }
}
