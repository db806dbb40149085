import { HeadgateError } from "../../core/helpers/errors.js";
import { COMPLETED, type Ending, failure } from "../../core/protocol/contract.js";
import type { Source } from "../../core/source.js";
import { concat } from "../../operators/combine.js";
import { defer } from "../../operators/defer.js";
import { map } from "../../operators/map.js";
import { mapEnding } from "../../operators/map-ending.js";
import { isRetriable, type ReadProgress } from "./attempts.js";
import { type Doubt, doubtAbout, unconfirmedEnd, warnOfUnconfirmedEnd } from "./body-ends.js";
import { askForRange, checkOrigin, checkPart, notResumable, obstacleToRanges } from "./ranges.js";
import { RANGE_REFUSALS, type Version, versionOf, versionTagged } from "./ranges.js";
import type { Requester } from "./request.js";

/** One consumer's download, over as many requests as it takes. */
export class BodyReading implements ReadProgress<Uint8Array> {
  failures = 0;
  readonly #requester: Requester;
  readonly #opened: (response: Response) => Promise<void>;
  #received: number;
  /** The version that the bytes so far belong to. */
  #version: Version | undefined;
  /** Where the body of the latest response should end, if it says. */
  #end: number | undefined;
  #doubt: Doubt | undefined;

  constructor(
    requester: Requester,
    opened: (response: Response) => Promise<void>,
    start: number,
    etag: string | null,
  ) {
    this.#requester = requester;
    this.#opened = opened;
    this.#received = start;
    this.#version = versionTagged(etag);
  }

  attempt(): Source<Uint8Array> {
    // Until there is a byte, any version will do.
    if (this.#received === 0) this.#version = this.#end = undefined;
    const version = this.#version;
    const obstacle = version && obstacleToRanges(version);
    if (obstacle) throw notResumable(obstacle);
    const headers = this.#requester.headers();
    if (version) askForRange(headers, version, this.#received);
    // With a Range, `fetch` adds this itself. A browser ignores it.
    else if (!headers.has("accept-encoding")) headers.set("accept-encoding", "identity");
    const body = this.#requester
      .send(headers, (response) => this.#open(response), version && RANGE_REFUSALS)
      .pipe(map((chunk) => this.#count(chunk)));
    const confirmation = defer(() => this.#confirmEnd());
    return concat(body, confirmation).pipe(mapEnding((ending) => this.#conclude(ending)));
  }

  async #open(response: Response): Promise<Response | undefined> {
    const answered = versionOf(response);
    const earlier = this.#version;
    const version = (this.#version ??= answered);
    this.#end = answered.size;
    if (earlier || response.status === 206) {
      const { start, end, size } = checkPart(response, version, this.#received);
      if (earlier) checkOrigin(response, earlier);
      version.place ??= answered.place;
      version.size = size;
      this.#end = end;
      if (end === start) return undefined;
    }
    this.#doubt = doubtAbout(response);
    await this.#opened(response);
    return response;
  }

  #count(chunk: Uint8Array): Uint8Array {
    if (this.#received + chunk.length > (this.#end ?? Infinity))
      throw new HeadgateError("CORRUPT", "The body is longer than its headers say");
    this.#received += chunk.length;
    if (chunk.length > 0) this.failures = 0;
    return chunk;
  }

  /** If the end of the body proves nothing, asks for what follows, since the answer has the size. */
  #confirmEnd(): Source<Uint8Array> | [] {
    const doubt = this.#end === undefined ? this.#doubt : undefined;
    if (!doubt) return [];
    const { etag, lastModified } = this.#version!;
    // The server would most likely make the whole body anew, and still not tell.
    if (!doubt.isGrave && !etag && !lastModified) {
      warnOfUnconfirmedEnd(doubt);
      return [];
    }
    const headers = this.#requester.headers();
    headers.set("range", `bytes=${this.#received}-`);
    headers.delete("accept-encoding");
    let isWhole: boolean | undefined;
    const hear = (response: Response): undefined => void (isWhole = this.#isWholeBy(response));
    return this.#requester
      .send(headers, hear, [416])
      .pipe(mapEnding((ending) => this.#judge(doubt, isWhole, ending)));
  }

  /** What the answer to a request for further bytes says, if anything. */
  #isWholeBy(response: Response): boolean | undefined {
    const { etag, lastModified, place, size } = versionOf(response);
    const version = this.#version!;
    if (place !== version.place) return undefined;
    if (response.status === 416) return (size ?? this.#received) === this.#received || undefined;
    if (size === this.#received) return true;
    const hasMore = response.status === 206 || (size ?? 0) > this.#received;
    // Compression often makes an ETag weak.
    const isSame = version.lastModified
      ? version.lastModified === lastModified
      : version.etag?.replace(/^W\//, "") === etag?.replace(/^W\//, "");
    return hasMore && isSame ? false : undefined;
  }

  #judge(doubt: Doubt, isWhole: boolean | undefined, asking: Ending): Ending {
    if (isWhole !== undefined) return isWhole ? COMPLETED : failure(this.#truncated());
    if (!doubt.isGrave) {
      warnOfUnconfirmedEnd(doubt);
      return COMPLETED;
    }
    if (!asking.failed) return failure(unconfirmedEnd(doubt));
    // A request for the rest settles it too, and is retried.
    if (!obstacleToRanges(this.#version!)) return asking;
    return failure(unconfirmedEnd(doubt, { cause: asking.reason }));
  }

  #conclude(ending: Ending): Ending {
    const version = this.#version;
    if (!version || (ending.failed && !isRetriable(ending.reason))) return ending;
    const isWhole = this.#received === version.size || (!ending.failed && this.#end === undefined);
    if (isWhole) return COMPLETED;
    const cause = ending.failed ? ending.reason : this.#truncated();
    const obstacle = this.#received > 0 && obstacleToRanges(version);
    if (!obstacle) return failure(cause);
    return failure(
      notResumable(`${obstacle}, and it broke off after ${this.#received} bytes`, { cause }),
    );
  }

  #truncated(): HeadgateError {
    return new HeadgateError("TRUNCATED", `The body ended early, after ${this.#received} bytes`);
  }
}
