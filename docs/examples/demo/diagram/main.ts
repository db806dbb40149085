import { forEach, type MeterReading } from "headgate";
import { find, format, show } from "../page.js";
import { startChain } from "./chain.js";
import { addFigures, drawFailure, drawStep } from "./draw.js";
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

let recent: MeterReading[][] = [];

function drawReport(report: MeterReading[]): void {
  recent = [...recent, report].slice(-REPORTS_KEPT);
  if (recent.length > 1) describeSteps(recent[0], report).forEach(drawStep);
}

addFigures();
const { done, reports } = startChain({ enrich: speedOf("enrich"), save: speedOf("save") });
Promise.all([done, forEach(reports, drawReport)]).catch(drawFailure);
