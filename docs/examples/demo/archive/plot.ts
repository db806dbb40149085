import uPlot from "uplot";
import type { Span } from "./span.js";

const HEIGHT = 300;

/** Makes a plot that leaves zooming to `onZoom`, and returns the function that draws on it. */
export function createPlot(
  container: HTMLElement,
  onZoom: (span: Span) => void,
): (span: Span, points: [timestamp: number, value: number | bigint][]) => void {
  const color = (name: string): string => getComputedStyle(container).getPropertyValue(name);
  const lines = { stroke: color("--line"), width: 1 };
  const axis = { stroke: color("--text"), grid: lines, ticks: lines };

  function zoomToSelection(plot: uPlot): void {
    const { left, width } = plot.select;
    if (width === 0) return;
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    onZoom({ from: plot.posToVal(left, "x"), to: plot.posToVal(left + width, "x") });
  }

  const options: uPlot.Options = {
    width: container.clientWidth,
    height: HEIGHT,
    ms: 1,
    tzDate: (timestamp) => uPlot.tzDate(new Date(timestamp), "Etc/UTC"),
    axes: [axis, axis],
    series: [{ label: "Time (UTC)" }, { label: "Value", stroke: color("--accent") }],
    // By itself, uPlot would zoom into the points that it has, and out again on a double click.
    cursor: { y: false, drag: { setScale: false }, bind: { dblclick: () => null } },
    hooks: { setSelect: [zoomToSelection] },
  };
  const plot = new uPlot(options, [[], []], container);
  new ResizeObserver(([{ contentRect }]) => {
    plot.setSize({ width: contentRect.width, height: HEIGHT });
  }).observe(container);

  return ({ from, to }, points) => {
    const timestamps = points.map(([timestamp]) => timestamp);
    const values = points.map(([, value]) => Number(value));
    plot.setData([timestamps, values], false);
    plot.setScale("x", { min: from, max: to });
  };
}
