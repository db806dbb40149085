/* global Worker */
import * as hg from "headgate";
import * as gorilla from "headgate/gorilla";
import * as hgRemote from "headgate/remote";
import * as hgRx from "headgate/rxjs";
import * as testing from "headgate/testing";
import { inThreads } from "headgate/threads";
import * as zlib from "headgate/zlib";
import * as rx from "rxjs";

const startWorker = (name) => () =>
  new Worker(
    new URL("./operators.js", import.meta.url),
    /* @vite-ignore */ { type: "module", name },
  );

const startSourceWorker = () =>
  new Worker(new URL("./sources.js", import.meta.url), { type: "module" });

Object.assign(globalThis, { hg, gorilla, hgRx, testing, inThreads, zlib, rx, startWorker });
Object.assign(globalThis, { hgRemote, startSourceWorker });
