// Loaded before a program, it sends the process a real signal at one point of its work on PGlite.
// SIGNAL_AT holds the signal, the point, and which time that point is reached.
import { PGlite } from "@electric-sql/pglite";

const [signal, wanted, time] = process.env.SIGNAL_AT.split(" ");
let reached = 0;

function reach(point) {
  if (point === wanted && ++reached === Number(time)) process.kill(process.pid, signal);
}

const { exec, transaction } = PGlite.prototype;

PGlite.prototype.exec = function (...args) {
  reach("setup");
  return exec.apply(this, args);
};

PGlite.prototype.transaction = async function (work) {
  reach("begin");
  const result = await transaction.call(this, (tx) =>
    work({
      async query(text, values) {
        const answer = await tx.query(text, values);
        reach(text.split(" ")[0]);
        return answer;
      },
    }),
  );
  reach("commit");
  return result;
};
