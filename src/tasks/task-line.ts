import { Task, type TaskOwner } from "./task.js";

/** Tasks in the order of emitting, and those that are free for another call. */
export class TaskLine<A, B> {
  readonly #owner: TaskOwner<A, B>;
  /** Where results come as they finish, the tasks that have not. */
  readonly #outOfLine: Set<Task<A, B>> | undefined;
  #first: Task<A, B> | undefined;
  #last: Task<A, B> | undefined;
  #spare: Task<A, B> | undefined;

  constructor(owner: TaskOwner<A, B>, isOrdered: boolean) {
    this.#owner = owner;
    this.#outOfLine = isOrdered ? undefined : new Set();
  }

  get first(): Task<A, B> | undefined {
    return this.#first;
  }

  /** A task for the next event. */
  open(): Task<A, B> {
    const task = this.#spare ?? new Task(this.#owner);
    this.#spare = task.next;
    task.next = undefined;
    if (this.#outOfLine === undefined) this.#add(task);
    else this.#outOfLine.add(task);
    return task;
  }

  settled(task: Task<A, B>): void {
    if (this.#outOfLine?.delete(task) === true) this.#add(task);
  }

  /** Removes the first task, whose result has been taken. */
  removeFirst(): void {
    const task = this.#first!;
    this.#first = task.next;
    if (!task.recycle()) return;
    task.next = this.#spare;
    this.#spare = task;
  }

  /** Removes and returns the tasks that would be emitted after `last`, or all of them. */
  cutAfter(last: Task<A, B> | undefined): Task<A, B>[] {
    const cut: Task<A, B>[] = [];
    for (let task = last ? last.next : this.#first; task; task = task.next) cut.push(task);
    for (const task of this.#outOfLine ?? []) cut.push(task);
    this.#outOfLine?.clear();
    if (last) last.next = undefined;
    else this.#first = undefined;
    this.#last = last;
    return cut;
  }

  #add(task: Task<A, B>): void {
    if (this.#first === undefined) this.#first = task;
    else this.#last!.next = task;
    this.#last = task;
  }
}
