import { fromEvent, map, merge, startWith, switchMap, takeWhile, timer } from "rxjs";
import { find, format, show } from "../page.js";
import { buffered, libraries, LIMIT, startChain, type Tally } from "./chains.js";

const SAMPLE_MS = 100;
const WINDOW_MS = 15_000;

type Sample = { time: number; count: number };

const slider = find<HTMLInputElement>("input");
const restart = fromEvent(find("#restart"), "click");
const stop = merge(fromEvent(find("#stop"), "click"), restart);

function draw(name: string, tally: Tally, history: Sample[]): void {
  show(`#${name} .buffered`, format(buffered(tally)));
  show(`#${name} .received`, format(tally.received));
  show(`#${name} .handled`, format(tally.handled));
  show(`#${name} .status`, tally.status);
  const x = (time: number): number => (150 * (time - history[0].time)) / WINDOW_MS;
  const y = (count: number): number => 100 - (100 * count) / LIMIT;
  const points = history.map(({ time, count }) => `${x(time)},${y(count)}`).join(" ");
  find(`#${name} polyline`).setAttribute("points", points);
  const area = `0,100 ${points} ${x(history.at(-1)!.time)},100`;
  find(`#${name} polygon`).setAttribute("points", area);
}

fromEvent(slider, "input")
  .pipe(startWith(null))
  .subscribe(() => show("output", `${format(slider.valueAsNumber)} readings/s`));

for (const [name, library] of Object.entries(libraries)) {
  restart
    .pipe(
      startWith(null),
      switchMap(() => {
        const tally = startChain(library, () => slider.valueAsNumber, stop);
        let history: Sample[] = [];
        return timer(0, SAMPLE_MS).pipe(
          map(() => {
            const now = performance.now();
            history = history.filter(({ time }) => now - time < WINDOW_MS);
            history.push({ time: now, count: buffered(tally) });
            return { tally, history };
          }),
          takeWhile(() => tally.status === "Running", true),
        );
      }),
    )
    .subscribe(({ tally, history }) => draw(name, tally, history));
}
