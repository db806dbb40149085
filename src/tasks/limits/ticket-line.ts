import { sharedState } from "../../core/helpers/copies.js";
import { Heap } from "../../core/helpers/heap.js";

const tickets = /* @__PURE__ */ sharedState("tickets", { issued: 0 });

/** A number that orders a wait behind all that began before it, at any limit. */
export function takeTicket(): number {
  return ++tickets.issued;
}

/** A place in a {@link TicketLine}, which is empty once it has been left. */
export interface Standing<T> {
  readonly ticket: number;
  item: T | undefined;
}

/** Those who wait, lowest ticket first. Joining and leaving take logarithmic time. */
export class TicketLine<T> {
  readonly #places = new Heap<Standing<T>>((a, b) => a.ticket < b.ticket);
  #size = 0;

  get first(): Standing<T> | undefined {
    return this.#size > 0 ? this.#places.least : undefined;
  }

  join(item: T, ticket: number): Standing<T> {
    const place = { ticket, item };
    this.#places.add(place);
    this.#size++;
    return place;
  }

  leave(place: Standing<T>): void {
    const places = this.#places;
    if (place.item === undefined) return;
    place.item = undefined;
    this.#size--;
    if (places.size > 2 * this.#size + 8) places.retain(isTaken);
    while (places.size > 0 && !isTaken(places.least)) places.removeLeast();
  }
}

function isTaken({ item }: Standing<unknown>): boolean {
  return item !== undefined;
}
