import { fromEvent, map, startWith, switchMap, takeWhile, timer } from "rxjs";
import { buffered, libraries, LIMIT, type Meter, startChain } from "./chains.js";

const SAMPLE_MS = 100;
const WINDOW_MS = 15_000;

type Sample = { time: number; count: number };

const slider = document.querySelector("input")!;
const restart = fromEvent(document.querySelector("button")!, "click");
const format = (count: number): string => count.toLocaleString("en");

function show(selector: string, text: string): void {
  const element = document.querySelector(selector)!;
  if (element.textContent !== text) element.textContent = text;
}

function draw(name: string, meter: Meter, history: Sample[]): void {
  show(`#${name} .buffered`, format(buffered(meter)));
  show(`#${name} .received`, format(meter.received));
  show(`#${name} .handled`, format(meter.handled));
  show(`#${name} .status`, meter.status);
  const x = (time: number): number => (150 * (time - history[0].time)) / WINDOW_MS;
  const y = (count: number): number => 100 - (100 * count) / LIMIT;
  const points = history.map(({ time, count }) => `${x(time)},${y(count)}`).join(" ");
  document.querySelector(`#${name} polyline`)!.setAttribute("points", points);
  const area = `0,100 ${points} ${x(history.at(-1)!.time)},100`;
  document.querySelector(`#${name} polygon`)!.setAttribute("points", area);
}

fromEvent(slider, "input")
  .pipe(startWith(null))
  .subscribe(() => show("output", `${format(slider.valueAsNumber)} readings/s`));

for (const [name, library] of Object.entries(libraries)) {
  restart
    .pipe(
      startWith(null),
      switchMap(() => {
        const meter = startChain(library, () => slider.valueAsNumber, restart);
        let history: Sample[] = [];
        return timer(0, SAMPLE_MS).pipe(
          map(() => {
            const now = performance.now();
            history = history.filter(({ time }) => now - time < WINDOW_MS);
            history.push({ time: now, count: buffered(meter) });
            return { meter, history };
          }),
          takeWhile(() => meter.status === "Running", true),
        );
      }),
    )
    .subscribe(({ meter, history }) => draw(name, meter, history));
}
