import type uPlot from "uplot";
import type { Span } from "./span.js";

/** A finger that moves fewer pixels than this has tapped, which only shows the values under it. */
const SHORTEST_DRAG = 10;

interface Finger {
  x: number;
  y: number;
}

/** Follows the fingers of one gesture, and gives the span that they ask for so far, if any. */
type Gesture = (fingers: Finger[]) => Span | undefined;

export function clearSelection(plot: uPlot): void {
  plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
}

function drag(plot: uPlot, [start]: Finger[]): Gesture {
  const { clientWidth, clientHeight } = plot.over;
  let isScroll: boolean | undefined;
  return ([{ x, y }]) => {
    isScroll ??= Math.abs(y - start.y) > Math.abs(x - start.x);
    if (isScroll) return undefined;
    const left = Math.max(Math.min(start.x, x), 0);
    const width = Math.min(Math.max(start.x, x), clientWidth) - left;
    plot.setSelect({ left, width, top: 0, height: clientHeight }, false);
    if (width < SHORTEST_DRAG) return undefined;
    return { from: plot.posToVal(left, "x"), to: plot.posToVal(left + width, "x") };
  };
}

/** Stretches what is drawn, and keeps the same moment midway between the fingers. */
function pinch(plot: uPlot, start: Finger[]): Gesture {
  const middle = ([a, b]: Finger[]): number => (a.x + b.x) / 2;
  const spread = ([a, b]: Finger[]): number => Math.max(Math.hypot(a.x - b.x, a.y - b.y), 1);
  const moment = plot.posToVal(middle(start), "x");
  const startMsPerPixel = plot.posToVal(1, "x") - plot.posToVal(0, "x");
  return (fingers) => {
    const msPerPixel = (startMsPerPixel * spread(start)) / spread(fingers);
    const from = moment - middle(fingers) * msPerPixel;
    const to = from + plot.over.clientWidth * msPerPixel;
    plot.setScale("x", { min: from, max: to });
    return { from, to };
  };
}

/** uPlot knows only the mouse. This lets one finger select a span, and two pinch in or out. */
export function zoomByTouch(plot: uPlot, onZoom: (span: Span) => void): void {
  const { over } = plot;
  let gesture: Gesture | undefined;
  let wanted: Span | undefined;

  function fingersOf({ targetTouches }: TouchEvent): Finger[] {
    const { left, top } = over.getBoundingClientRect();
    return Array.from(targetTouches, (it) => ({ x: it.clientX - left, y: it.clientY - top }));
  }

  function finish(): void {
    clearSelection(plot);
    if (wanted) onZoom(wanted);
    gesture = wanted = undefined;
  }

  over.addEventListener("touchstart", (event) => {
    const fingers = fingersOf(event);
    clearSelection(plot);
    gesture = (fingers.length === 1 ? drag : pinch)(plot, fingers);
  });
  over.addEventListener("touchmove", (event) => {
    wanted = gesture?.(fingersOf(event));
    // Chromium would take a quick drag for a fling, and spend the next tap on stopping it.
    if (wanted && event.cancelable) event.preventDefault();
  });
  over.addEventListener("touchend", finish);
  over.addEventListener("touchcancel", finish);
}
