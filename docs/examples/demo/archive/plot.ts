import type { Bucket } from "headgate/gorilla";
import uPlot from "uplot";
import type { Span } from "./span.js";
import { clearSelection, zoomByTouch } from "./touch.js";

/** A narrow plot is lower too, so that its controls and its figures fit a phone with it. */
const sizeFor = (width: number) => ({ width, height: Math.round(Math.min(300, 0.55 * width)) });

/** Makes a plot that leaves zooming to `onZoom`, and returns the function that draws on it. */
export function createPlot(
  container: HTMLElement,
  onZoom: (span: Span) => void,
): (span: Span, buckets: Bucket[]) => void {
  const color = (name: string): string => getComputedStyle(container).getPropertyValue(name);
  const lines = { stroke: color("--line"), width: 1 };
  const axis = { stroke: color("--text"), grid: lines, ticks: lines };
  const edge = { stroke: color("--band"), width: 1, points: { show: false } };

  function zoomToSelection(plot: uPlot): void {
    const { left, width } = plot.select;
    if (width === 0) return;
    clearSelection(plot);
    onZoom({ from: plot.posToVal(left, "x"), to: plot.posToVal(left + width, "x") });
  }

  const options: uPlot.Options = {
    ...sizeFor(container.clientWidth),
    ms: 1,
    tzDate: (timestamp) => uPlot.tzDate(new Date(timestamp), "Etc/UTC"),
    axes: [{ ...axis, space: 70 }, axis],
    series: [
      { label: "Time (UTC)" },
      { label: "Min", ...edge },
      { label: "Max", ...edge },
      { label: "Mean", stroke: color("--accent") },
    ],
    bands: [{ series: [2, 1], fill: color("--band") }],
    // By itself, uPlot would zoom into the points that it has, and out again on a double click.
    cursor: { y: false, drag: { setScale: false }, bind: { dblclick: () => null } },
    hooks: { setSelect: [zoomToSelection] },
  };
  const plot = new uPlot(options, [[], [], [], []], container);
  zoomByTouch(plot, onZoom);
  new ResizeObserver(([{ contentRect }]) => {
    plot.setSize(sizeFor(contentRect.width));
  }).observe(container);

  return ({ from, to }, buckets) => {
    const starts = buckets.map(({ start }) => start);
    // To uPlot, null is a gap in a line.
    const column = (key: "min" | "max" | "mean") =>
      buckets.map((bucket) => (bucket.count > 0 ? bucket[key] : null));
    plot.setData([starts, column("min"), column("max"), column("mean")], false);
    plot.setScale("x", { min: from, max: to });
  };
}
