import { invariant } from "../core/helpers/invariant.js";
import { type Entry, List } from "../core/helpers/list.js";
import type { Branch } from "./branch.js";
import { Tally } from "./tally.js";

/** The most that one branch adds to the total room, which would otherwise be rounded and drift. */
const MAX_COUNTED_ROOM = 2 ** 32;

/** What the roster last heard of a branch. */
interface Listing<B> {
  room: number;
  /** Its place among those that wait for events. */
  waiting: Entry<B> | undefined;
}

/** The branches of a hub, with running totals, so that nothing visits them all for one event. */
export class Roster<T, Options> {
  readonly #listings = new Map<Branch<T, Options>, Listing<Branch<T, Options>>>();
  /** Replaced rather than changed, since branches come and go in the middle of a dispatch. */
  #all: readonly Branch<T, Options>[] | undefined;
  readonly #waiting = new List<Branch<T, Options>>();
  /** Those that have no room. */
  readonly #full = new Set<Branch<T, Options>>();
  readonly #rooms = new Tally();
  readonly #strides = new Tally();
  #finiteRoom = 0;

  get size(): number {
    return this.#listings.size;
  }

  /** In the order of joining. */
  get all(): readonly Branch<T, Options>[] {
    this.#all ??= [...this.#listings.keys()];
    return this.#all;
  }

  get full(): ReadonlySet<Branch<T, Options>> {
    return this.#full;
  }

  get firstFull(): Branch<T, Options> | undefined {
    return this.#full.size > 0 ? this.#full.values().next().value : undefined;
  }

  /** The room of the fullest branch. */
  get leastRoom(): number {
    return this.#rooms.least;
  }

  /** The room of all the branches that can pause the hub, added up. */
  get totalRoom(): number {
    return this.#finiteRoom;
  }

  /** The least that any branch asks for at a time. */
  get leastStride(): number {
    return this.#strides.least;
  }

  /** At most this many branches have demand. */
  get waitingCount(): number {
    return this.#waiting.size;
  }

  add(branch: Branch<T, Options>): void {
    invariant(!this.#listings.has(branch), "a branch joins once");
    this.#listings.set(branch, { room: branch.room, waiting: undefined });
    this.#all = undefined;
    this.#strides.add(branch.stride);
    this.#countRoom(branch, branch.room);
  }

  remove(branch: Branch<T, Options>): void {
    invariant(this.#listings.has(branch), "a branch leaves once");
    const listing = this.#listings.get(branch)!;
    this.#stopWaiting(listing);
    this.#uncountRoom(branch, listing.room);
    this.#strides.remove(branch.stride);
    this.#listings.delete(branch);
    invariant(Math.max(this.#full.size, this.#waiting.size) <= this.size, "it lists only members");
    invariant(this.size > 0 || this.#finiteRoom === 0, "an empty roster has no room");
    this.#all = undefined;
  }

  /** Takes note of a branch's room and demand. */
  update(branch: Branch<T, Options>): void {
    const listing = this.#listings.get(branch);
    if (!listing) return;
    if (!listing.waiting && branch.demand > 0) listing.waiting = this.#waiting.add(branch);
    const { room } = branch;
    if (room === listing.room) return;
    this.#countRoom(branch, room);
    this.#uncountRoom(branch, listing.room);
    listing.room = room;
    invariant(this.#finiteRoom >= 0, "the total room is never negative");
    invariant(this.#full.has(branch) === (room === 0), "a branch is full when it has no room");
  }

  /** The branch with demand that has waited longest. Those without report again when they have some. */
  firstWaiting(): Branch<T, Options> | undefined {
    while (this.#waiting.first?.demand === 0) this.takeWaiting();
    return this.#waiting.first;
  }

  /** Takes the first branch out of the line. It joins at the back with its next {@link update}. */
  takeWaiting(): void {
    this.#stopWaiting(this.#listings.get(this.#waiting.first!)!);
  }

  #stopWaiting(listing: Listing<Branch<T, Options>>): void {
    if (listing.waiting) this.#waiting.remove(listing.waiting);
    listing.waiting = undefined;
  }

  #countRoom(branch: Branch<T, Options>, room: number): void {
    invariant(room >= 0 && room === Math.floor(room), "room is a count");
    this.#rooms.add(room);
    if (room < Infinity) this.#finiteRoom += Math.min(room, MAX_COUNTED_ROOM);
    if (room === 0) this.#full.add(branch);
  }

  #uncountRoom(branch: Branch<T, Options>, room: number): void {
    this.#rooms.remove(room);
    if (room < Infinity) this.#finiteRoom -= Math.min(room, MAX_COUNTED_ROOM);
    if (room === 0) this.#full.delete(branch);
  }
}
