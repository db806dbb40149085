import { Source } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { vi } from "vitest";

/** The width of an arrow. Two of them and three lifelines fit on a phone. */
const WIDTH = 17;

const show = (event) => (Array.isArray(event) ? `[${event.join(" ")}]` : String(event));

function centred(text, width, fill) {
  return text.padStart(Math.floor((width + text.length) / 2), fill).padEnd(width, fill);
}

function arrow(step) {
  if (!step) return " ".repeat(WIDTH);
  const shaft = centred(` ${step.label} `, WIDTH - 1, "-");
  return step.isUpstream ? `<${shaft}` : `${shaft}>`;
}

/** Records what crosses the two sides of a step, and draws it as docs/demand.md explains. */
export class Diagram {
  #rows = [];
  #pending = new Map();

  /** An arrow that continues the one before it, in the same direction, shares its row. */
  draw(side, isUpstream, label) {
    const last = this.#rows.at(-1);
    const [first, second] = isUpstream ? ["right", "left"] : ["left", "right"];
    const continues =
      side === second && !last?.[second] && last?.[first]?.isUpstream === isUpstream;
    if (continues) last[side] = { isUpstream, label };
    else this.#rows.push({ [side]: { isUpstream, label } });
  }

  note(note) {
    this.#rows.push({ note });
  }

  /** Draws the signals between `source` and its subscriber. */
  watch(side, source, name?) {
    const draw = (isUpstream, label) =>
      this.draw(side, isUpstream, name ? `${name}: ${label}` : label);
    return new Source((subscriber) => {
      const subscription = source.connect({
        next: (events) => (draw(false, events.map(show).join(" ")), subscriber.next(events)),
        error: (reason) => (draw(false, "error"), subscriber.error(reason)),
        complete: () => (draw(false, "end"), subscriber.complete()),
      });
      return {
        request: (count) => (draw(true, `ask ${count}`), subscription.request(count)),
        cancel: (reason) => (draw(true, "cancel"), subscription.cancel(reason)),
      };
    });
  }

  /** A source on the left. Without an input, the test drives it with `emit`. */
  source(input?, name?) {
    const probe = probeSource(input);
    return Object.assign(this.watch("left", probe, name), { emit: probe.emit });
  }

  /** A consumer on the right. It returns a function that asks, and lets all that follows happen. */
  consumer(source, name?) {
    const subscriber = manualSubscriber(this.watch("right", source, name));
    return (count) => (subscriber.request(count), this.settle());
  }

  /** A promise that the test ends with `finish`, for a callback to return. */
  work(name, result?) {
    return new Promise((resolve) => this.#pending.set(name, () => resolve(result)));
  }

  finish(name) {
    this.#pending.get(name)();
    return this.settle();
  }

  settle() {
    return vi.advanceTimersByTimeAsync(0);
  }

  render([left, middle, right]) {
    const width = 2 * WIDTH + 3;
    const title = left + centred(middle, width, " ").slice(left.length, -right.length) + right;
    const lines = this.#rows.map(({ note, left, right }) =>
      note ? `|${centred(`(${note})`, width - 2, " ")}|` : `|${arrow(left)}|${arrow(right)}|`,
    );
    return [title, ...lines].join("\n");
  }
}
