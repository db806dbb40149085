/** @jest-environment jsdom */
require("zone.js");
require("zone.js/testing");
const {
  asyncMap,
  batch,
  concatMap,
  delay,
  from,
  of,
  range,
  share,
  timer,
} = require("headgate/rxjs");

// Angular's functions of these names only pass their arguments on to them.
const { fakeAsync, flushMicrotasks, tick } = Zone[Zone.__symbol__("fakeAsyncTest")];
// Without `flush`, a timer that is left in the queue fails the test.
const strictly = (body) => fakeAsync(body, { flush: false });

function collect(observable) {
  const seen = [];
  const subscription = observable.subscribe({
    next: (value) => seen.push(value),
    complete: () => seen.push("end"),
  });
  return { seen, subscription };
}

test(
  "a slow consumer pauses its source",
  strictly(() => {
    let read = 0;
    function* numbers() {
      for (;;) yield read++;
    }
    const { seen, subscription } = collect(
      from(numbers()).pipe(concatMap((n) => of(n).pipe(delay(100)))),
    );
    tick(300);
    expect([seen, read]).toEqual([[0, 1, 2], 4]);
    subscription.unsubscribe();
  }),
);

test(
  "tasks and batches run on the fake clock",
  strictly(() => {
    const later = (n) => new Promise((resolve) => setTimeout(resolve, 100, n));
    const { seen } = collect(
      range(3).pipe(asyncMap(later, { concurrency: 2 }), batch({ timeout: 50 })),
    );
    flushMicrotasks();
    tick(150);
    expect(seen).toEqual([[0, 1]]);
    tick(50);
    expect(seen).toEqual([[0, 1], [2], "end"]);
  }),
);

test(
  "a long shared stream leaves no timer",
  strictly(() => {
    const { seen } = collect(
      range(3000).pipe(
        share(),
        concatMap(() => timer(1)),
      ),
    );
    tick(3000);
    expect(seen).toHaveLength(3001);
  }),
);
