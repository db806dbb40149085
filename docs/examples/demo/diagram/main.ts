import { forEach, type MeterReading } from "headgate";
import { find, format, show } from "../page.js";
import { startChain } from "./chain.js";
import { addFigures, drawFailure, drawIdle, drawStep } from "./draw.js";
import { describeSteps } from "./steps.js";

/** Five reports span a second. */
const REPORTS_KEPT = 5;

function speedOf(step: string): () => number {
  const slider = find<HTMLInputElement>(`#${step} input`);
  const showSpeed = (): void => show(`#${step} output`, `${format(slider.valueAsNumber)}/s`);
  slider.oninput = showSpeed;
  showSpeed();
  return () => slider.valueAsNumber;
}

const speeds = { enrich: speedOf("enrich"), save: speedOf("save") };
let running: AbortController | undefined;

function stop(status: string): void {
  running?.abort();
  drawIdle(status);
}

function restart(): void {
  stop("Starting…");
  running = new AbortController();
  const { signal } = running;
  let recent: MeterReading[][] = [];

  function drawReport(report: MeterReading[]): void {
    recent = [...recent, report].slice(-REPORTS_KEPT);
    if (recent.length > 1) describeSteps(recent[0], report).forEach(drawStep);
  }

  const { done, reports } = startChain(speeds, signal);
  Promise.all([done, forEach(reports, drawReport, { signal })]).catch((error) => {
    if (signal.aborted) return;
    stop("Stopped");
    drawFailure(error);
  });
}

addFigures();
find("#stop").onclick = () => stop("Stopped");
find("#restart").onclick = restart;
restart();
