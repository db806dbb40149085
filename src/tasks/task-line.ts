import { Task, type TaskOwner } from "./task.js";

/** Tasks in the order of emitting, and those that are free for another call. */
export class TaskLine<A, B> {
  readonly #owner: TaskOwner<A, B>;
  #first: Task<A, B> | undefined;
  #last: Task<A, B> | undefined;
  #spare: Task<A, B> | undefined;

  constructor(owner: TaskOwner<A, B>) {
    this.#owner = owner;
  }

  get first(): Task<A, B> | undefined {
    return this.#first;
  }

  /** A task that is not in the line, to run a call with. */
  obtain(): Task<A, B> {
    const task = this.#spare ?? new Task(this.#owner);
    this.#spare = task.next;
    task.next = undefined;
    return task;
  }

  add(task: Task<A, B>): void {
    if (this.#first === undefined) this.#first = task;
    else this.#last!.next = task;
    this.#last = task;
  }

  /** Removes the first task, whose result has been taken. */
  removeFirst(): void {
    const task = this.#first!;
    this.#first = task.next;
    if (!task.recycle()) return;
    task.next = this.#spare;
    this.#spare = task;
  }

  /** Removes and returns the tasks behind `last`, or all of them. */
  cutAfter(last: Task<A, B> | undefined): Task<A, B>[] {
    const cut: Task<A, B>[] = [];
    for (let task = last ? last.next : this.#first; task; task = task.next) cut.push(task);
    if (last) last.next = undefined;
    else this.#first = undefined;
    this.#last = last;
    return cut;
  }
}
