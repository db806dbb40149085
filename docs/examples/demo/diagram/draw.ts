import { find, format, show } from "../page.js";
import type { Step } from "./steps.js";

/** Gives each step of the page its own copy of the figures that `drawStep` fills in. */
export function addFigures(): void {
  const { content } = find<HTMLTemplateElement>("#figures");
  for (const heading of document.querySelectorAll(".step h2")) {
    heading.after(content.cloneNode(true));
  }
}

export function drawStep({ name, rate, waitForInput, waitForOutput, isSlow }: Step): void {
  show(`#${name} .rate`, format(rate));
  drawWait(`#${name} .for-input`, waitForInput);
  drawWait(`#${name} .for-output`, waitForOutput);
  find(`#${name}`).classList.toggle("slow", isSlow);
  if (isSlow) show("#status", `The slow step is ${find(`#${name} h2`).textContent}.`);
}

function drawWait(selector: string, share: number): void {
  show(`${selector} b`, `${format(100 * share)}%`);
  find(selector).style.setProperty("--share", String(share));
}

/** Draws a chain in which nothing moves, and says why. */
export function drawIdle(status: string): void {
  for (const { id } of document.querySelectorAll(".step")) {
    drawStep({ name: id, rate: 0, waitForInput: 0, waitForOutput: 0, isSlow: false });
  }
  show(".error", "");
  show("#status", status);
}

export function drawFailure(error: unknown): void {
  show(".error", `The chain has stopped. ${error instanceof Error ? error.message : error}`);
}
