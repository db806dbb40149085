import { fork } from "node:child_process";
import { fileURLToPath } from "node:url";

const SCRIPT = fileURLToPath(new URL("contestant.js", import.meta.url));

/** Starts a contestant in its own process. `takeTurn` lets it run until it pauses or has a figure. */
function start(suite, key, name) {
  let child;
  return {
    name,
    takeTurn: () =>
      new Promise((resolve, reject) => {
        const stdio = ["ignore", "ignore", "inherit", "ipc"];
        if (child) child.send("go");
        child ??= fork(SCRIPT, [suite, key, name], { execArgv: ["--expose-gc"], stdio });
        const failed = (code) => reject(new Error(`${key}: ${name} exited with code ${code}`));
        child.once("close", failed).once("message", (message) => {
          child.off("close", failed);
          resolve(message);
        });
      }),
  };
}

/**
 * Measures each contestant once, with only one running at a time. A shared machine changes speed
 * within seconds, so `interleaved` contestants alternate every few runs instead of going one by one.
 */
export async function measureRound(suite, key, names, interleaved) {
  // In the order of `names`, whichever contestant finishes first.
  const figures = Object.fromEntries(names.map((name) => [name, NaN]));
  const line = names.map((name) => start(suite, key, name));
  while (line.length > 0) {
    const contestant = line.shift();
    const message = await contestant.takeTurn();
    if (message !== "paused") figures[contestant.name] = message.figure;
    else if (interleaved) line.push(contestant);
    else line.unshift(contestant);
  }
  return figures;
}
