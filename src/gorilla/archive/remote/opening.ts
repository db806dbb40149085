import { concatBytes } from "../../../core/helpers/bytes.js";
import { HttpStatusError } from "../../../core/helpers/http-status-error.js";
import type { Source } from "../../../core/source.js";
import type { ReadProgress } from "../../../http/reading/attempts.js";
import {
  checkPart,
  mayHideEncoding,
  notResumable,
  type Version,
  versionOf,
} from "../../../http/reading/ranges.js";
import type { Requester } from "../../../http/reading/request.js";
import { defer } from "../../../operators/defer.js";
import { forEach } from "../../../sinks/for-each.js";
import { HEAD_BYTES } from "../format/ends.js";
import type { Budget } from "../reading/budget.js";
import type { SizedVersion } from "./range-file.js";

/** A wrong address and a refusal by CORS look like any failure of the network, and never mend. */
const RETRIES_WITHOUT_ANSWER = 2;

/** The first bytes of a file. Without a version to ask for the others, they are all of it. */
export interface FileStart {
  bytes: Uint8Array;
  version?: SizedVersion;
}

/** Gets the head of a file, or the whole if it cannot be read in parts. Each attempt starts anew. */
export class Opening implements ReadProgress<FileStart> {
  failures = 0;
  readonly #requester: Requester;
  readonly #budget: Budget;
  #hasAnswered = false;
  /** The most that any attempt has spent of the budget. */
  #spent = 0;

  constructor(requester: Requester, budget: Budget) {
    this.#requester = requester;
    this.#budget = budget;
  }

  attempt(): Source<FileStart> {
    return defer(async ({ signal }) => {
      try {
        return [(await this.#headIfReadable(signal)) ?? (await this.#whole(signal))];
      } catch (error) {
        this.#hasAnswered ||= error instanceof HttpStatusError;
        throw error;
      }
    });
  }

  adjustWait(wait: number): number | undefined {
    const isPatient = this.#hasAnswered || this.#requester.retry.count !== undefined;
    return isPatient || this.failures <= RETRIES_WITHOUT_ANSWER ? wait : undefined;
  }

  /**
   * Chromium rejects a part that has a Content-Encoding just as it does a failure of the network. The
   * part is at fault if it fails both before and after a request for the whole that is answered.
   */
  async #headIfReadable(signal: AbortSignal): Promise<FileStart | undefined> {
    try {
      return await this.#head(signal);
    } catch (error) {
      if (!isRejectedByBrowser(error) || !(await this.#mayBeEncoded(signal))) throw error;
    }
    return this.#head(signal).catch((error) => {
      if (!isRejectedByBrowser(error)) throw error;
      return undefined;
    });
  }

  /** Reads only the headers of the whole. Those of another origin may hide an encoding. */
  async #mayBeEncoded(signal: AbortSignal): Promise<boolean> {
    let mayBe = false;
    const wantsBody = (response: Response): boolean => {
      mayBe = mayHideEncoding(response) || versionOf(response).isEncoded;
      return false;
    };
    await this.#request(this.#requester.headers(), wantsBody, signal);
    return mayBe;
  }

  /** Gives nothing without the file's size, which an encoding or another origin may hide. */
  async #head(signal: AbortSignal): Promise<FileStart | undefined> {
    const headers = this.#requester.headers();
    headers.set("range", `bytes=0-${HEAD_BYTES - 1}`);
    let part: Version | undefined;
    let lengthIfUnencoded: number | undefined;
    const wantsBody = (response: Response): boolean => {
      // Only an empty file has no first byte, which 416 says.
      if (response.status !== 206) return response.ok;
      part = versionOf(response);
      if (part.size === undefined) return false;
      const { end } = checkPart(response, part, 0);
      if (mayHideEncoding(response)) lengthIfUnencoded = end;
      return true;
    };
    const bytes = await this.#request(headers, wantsBody, signal, [416]);
    if (!part) return { bytes };
    // Firefox decodes what it can of an encoded part, which changes its length.
    if (bytes.length !== (lengthIfUnencoded ?? bytes.length)) return undefined;
    return part.size === undefined ? undefined : { bytes, version: { ...part, size: part.size } };
  }

  async #whole(signal: AbortSignal): Promise<FileStart> {
    const wantsBody = ({ status }: Response): boolean => {
      if (status === 206) throw notResumable("the server sent a part when asked for the whole");
      return true;
    };
    return { bytes: await this.#request(this.#requester.headers(), wantsBody, signal) };
  }

  async #request(
    headers: Headers,
    wantsBody: (response: Response) => boolean,
    signal: AbortSignal,
    expected?: number[],
  ): Promise<Uint8Array> {
    const open = (response: Response): Response | undefined => {
      this.#hasAnswered = true;
      if (!wantsBody(response)) return undefined;
      if (response.status !== 206) this.#reserve(versionOf(response).size ?? 0);
      return response;
    };
    const chunks: Uint8Array[] = [];
    let length = 0;
    const keep = (chunk: Uint8Array): void => {
      this.#reserve((length += chunk.length));
      chunks.push(chunk);
    };
    await forEach(this.#requester.send(headers, open, expected), keep, { signal });
    return concatBytes(chunks);
  }

  #reserve(bytes: number): void {
    if (bytes <= this.#spent) return;
    const what = "the server does not answer Range requests, and the whole file";
    this.#budget.spend(bytes - this.#spent, 0, what);
    this.#spent = bytes;
  }
}

function isRejectedByBrowser(error: unknown): boolean {
  return error instanceof TypeError && "origin" in globalThis;
}
