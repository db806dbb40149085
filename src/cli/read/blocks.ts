import { DEFAULT_MAX_BYTES } from "../../gorilla/archive/options.js";
import { Budget } from "../../gorilla/archive/reading/budget.js";
import { decodeReadings } from "../../gorilla/archive/reading/decode-series.js";
import { openFile } from "../../gorilla/archive/reading/open-file.js";
import type { FoundBlock } from "../../gorilla/archive/reading/section-reader.js";
import { blocksOf, type OnSkip } from "../../gorilla/archive/recovery/salvager.js";
import type { SeriesColumns, TimeUnit } from "../../gorilla/index.js";
import { readSettings } from "../../gorilla/options.js";
import { Timeline } from "../../gorilla/timeline.js";
import { from, type Input, type Source } from "../../index.js";
import { type LocatedInput, RETRY } from "../input.js";
import { archiveInput } from "./archive-input.js";

export type DecodedBlock = SeriesColumns<"bigint">;

/** The blocks of a file or URL in order. Unlike an open archive, this keeps no index in memory. */
export async function* blocksIn(
  located: Pick<LocatedInput, "location">,
  onSkip?: OnSkip,
): AsyncGenerator<FoundBlock> {
  const { input, close } = await archiveInput(located);
  try {
    yield* blocksOf(await openFile(input, { retry: RETRY }, new Budget(DEFAULT_MAX_BYTES)), onSkip);
  } finally {
    await close();
  }
}

export function decodedIn(
  unit: TimeUnit | undefined,
  blocks: Input<FoundBlock>,
): Source<DecodedBlock> {
  const timeline = new Timeline(readSettings({ timestamps: "bigint" }), unit);
  return from(blocks).pipe(decodeReadings(() => timeline, "columns")) as Source<DecodedBlock>;
}
