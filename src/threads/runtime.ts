import type { PortMessage, Post } from "./messages.js";

/** A Web `Worker`, or one from `node:worker_threads`. */
export interface WorkerLike {
  postMessage(message: unknown): void;
  terminate(): unknown;
}

/** One end of a port. */
export interface Port {
  post: Post;
  /** `onFailure` is told when the other end can no longer be heard. */
  listen(onMessage: (message: PortMessage) => void, onFailure: (reason: unknown) => void): void;
}

/** A thread's end of the port. */
export interface ParentPort extends Port {
  /** Runs `task` if the thread is about to die, where the platform tells. */
  beforeExit?(task: () => void): void;
  /** Resolves once ending the thread would lose nothing that it has printed. */
  printed?(): Promise<unknown>;
}

/** What differs between Node and the web. `undefined` means "not of this platform". */
export interface Runtime {
  cores(): number;
  spawn(): WorkerLike;
  portTo(worker: WorkerLike): Port | undefined;
  parent(): ParentPort | undefined;
}
