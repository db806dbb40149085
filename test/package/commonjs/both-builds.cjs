// One process that loads the CommonJS build and the ES modules, and joins them in every direction.
const assert = require("node:assert/strict");
const { setTimeout: sleep } = require("node:timers/promises");

function counter() {
  const counted = { read: 0 };
  counted.events = (function* () {
    while (counted.read < 100_000) yield counted.read++;
  })();
  return counted;
}

const chains = {
  engine: (events, top, bottom, stuck) =>
    void bottom.forEach(top.from(events).pipe(bottom.map(Number), top.map(Number)), stuck),
  hub: (events, top, bottom, stuck) =>
    void bottom.forEach(bottom.broadcast(top.from(events)).branch({ maxDemand: 10 }), stuck),
  rxjs: (events, top, bottom, stuck) =>
    top.rx.from(events).pipe(bottom.rx.concatMap(stuck)).subscribe(),
  share: (events, top, bottom, stuck) =>
    top.rx.from(events).pipe(top.rx.share(), bottom.rx.concatMap(stuck)).subscribe(),
  groups: (events, top, bottom, stuck) =>
    top.rx
      .from(events)
      .pipe(
        top.rx.groupBy((n) => n % 2),
        bottom.rx.mergeMap((group) => group.pipe(bottom.rx.concatMap(stuck))),
      )
      .subscribe(),
  "RxJS into a sink": (events, top, bottom, stuck) =>
    void bottom.forEach(top.rx.from(events), stuck),
  "a source into RxJS": (events, top, bottom, stuck) =>
    bottom.rx.from(top.from(events)).pipe(bottom.rx.concatMap(stuck)).subscribe(),
};

async function check(top, bottom) {
  for (const [name, start] of Object.entries(chains)) {
    const input = counter();
    start(input.events, top, bottom, () => new Promise(() => {}));
    await sleep(20);
    assert.ok(input.read > 0 && input.read <= 2000, `${name} read ${input.read}`);
  }
  const metered = top.rx
    .from(counter().events)
    .pipe(top.rx.meter("top"), bottom.rx.meter("bottom"));
  const subscription = metered.pipe(top.rx.concatMap(() => top.rx.NEVER)).subscribe();
  assert.deepEqual(
    bottom.meters().map(({ name }) => name),
    ["top", "bottom"],
  );
  subscription.unsubscribe();
  const error = await top.toArray(new Response("", { status: 404 })).catch((reason) => reason);
  assert.ok(error instanceof bottom.HeadgateError && error instanceof bottom.HttpStatusError);
  assert.ok(
    !(error instanceof bottom.TimeoutError) && !(new Error() instanceof bottom.HeadgateError),
  );
  assert.ok(!(error instanceof class extends bottom.HeadgateError {}));
}

async function main() {
  const required = { ...require("headgate"), rx: require("headgate/rxjs") };
  const imported = { ...(await import("headgate")), rx: await import("headgate/rxjs") };
  assert.notEqual(required.from, imported.from);
  await check(required, imported);
  await check(imported, required);
  console.log("joined");
}

void main();
