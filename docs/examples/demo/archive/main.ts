import { type Archive, openArchive } from "headgate/gorilla";
import { find } from "../page.js";
import { showContents, showCost, showFailure, showNoView, showProgress } from "./figures.js";
import { createPlot } from "./plot.js";
import { fit, inBuckets, scale, shift, type Span } from "./span.js";
import { Traffic } from "./traffic.js";

const traffic = new Traffic();

function explore(archive: Archive): void {
  const picker = find<HTMLSelectElement>("#series");
  const plot = find("#plot");
  const stop = find<HTMLButtonElement>("#stop");
  const draw = createPlot(plot, view);
  // Every series in this archive covers the same time.
  const whole = { from: Number(archive.series[0].from), to: Number(archive.series[0].to) };
  let span = whole;
  let reading: AbortController | undefined;

  async function view(wanted: Span): Promise<void> {
    // A newer view cancels the older one's read, and with it the request in flight.
    reading?.abort();
    reading = new AbortController();
    const { signal } = reading;
    span = fit(wanted, whole);
    traffic.reset();
    showProgress("Reading…");
    stop.disabled = false;
    try {
      const options = { ...inBuckets(span, plot.clientWidth), signal };
      const buckets = await archive.summarize(picker.value, options);
      draw(span, buckets);
      showCost(buckets, traffic);
    } catch (error) {
      if (signal.aborted) return;
      draw(span, []);
      showFailure("This view could not be read", error);
    }
    stop.disabled = true;
  }

  showContents(archive, traffic);
  picker.append(...archive.series.map(({ name }) => new Option(name)));
  picker.onchange = () => view(span);
  find("#zoom-in").onclick = () => view(scale(span, 1 / 4));
  find("#zoom-out").onclick = () => view(scale(span, 4));
  find("#earlier").onclick = () => view(shift(span, -1 / 2));
  find("#later").onclick = () => view(shift(span, 1 / 2));
  find("#show-all").onclick = () => view(whole);
  stop.onclick = () => {
    reading?.abort();
    stop.disabled = true;
    draw(span, []);
    showNoView("Stopped");
  };
  find<HTMLFieldSetElement>("fieldset").disabled = false;
  void view(whole);
}

openArchive("/plant.gorilla", { fetch: traffic.fetch }).then(explore, (error) =>
  showFailure("The archive could not be opened", error),
);
