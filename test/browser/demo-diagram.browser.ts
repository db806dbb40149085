import { expect, test } from "vitest";
import { WebSocket } from "ws";
import { describeSteps } from "../../docs/examples/demo/diagram/steps.js";
import { patiently, takesScreenshots, useDemo } from "./demo-support.js";

const { open, text, count, origin, press, holdEnterOn } = useDemo();
let page;

const setSpeed = (step, speed) =>
  page.getByRole("slider", { name: `${step} speed` }).fill(String(speed));
const marked = () => page.locator(".slow h2").allTextContents();
const eventually = (read) => expect.poll(read, patiently);

async function saveDiagram() {
  // The rates take two seconds to settle.
  await page.waitForTimeout(3000);
  const style = ".chain { margin: 0 -20px !important; padding: 24px 20px !important }";
  await page.locator(".chain").screenshot({ path: "docs/demo-diagram.png", style });
}

test("the mark moves to the step that a slider makes slow", async () => {
  page = await open("/diagram/");
  await setSpeed("Enrich", 50);
  await eventually(marked).toEqual(["Enrich"]);
  await eventually(() => count("#socket .for-output b")).toBeGreaterThan(50);
  await eventually(() => count("#save .for-input b")).toBeGreaterThan(50);

  await setSpeed("Enrich", 1000);
  await setSpeed("Save", 50);
  expect(await text("#save output")).toBe("50/s");
  await eventually(marked).toEqual(["Save"]);
  await eventually(() => text("#status")).toBe("The slow step is Save.");
  await eventually(() => count("#enrich .for-output b")).toBeGreaterThan(50);

  await setSpeed("Save", 1000);
  // On a busy machine, the socket's round trips really are slower than the source.
  await eventually(() => text("#status")).toMatch(/^The slow step is (Produce|WebSocket)/);
});

test.each([
  ["produce", [0.1, 0, 0, 0]],
  ["socket", [1, 0.1, 0, 0]],
  ["enrich", [1, 1, 0.7, 0]],
  ["save", [0.4, 1, 1, 0]],
])("%s is slow if the meters have lately waited %j for their consumers", (slow, shares) => {
  const names = ["produce", "socket", "enrich", "save"];
  const earlier = names.map((name) => ({ name, waitedForSource: 0, waitedForConsumer: 60_000 }));
  const later = names.map((name, i) => ({
    name,
    waitedForSource: 1000 * (1 - shares[i]),
    waitedForConsumer: 60_000 + 1000 * shares[i],
  }));
  const steps = describeSteps(earlier, later);
  expect(steps.filter(({ isSlow }) => isSlow)).toMatchObject([{ name: slow }]);
});

test("a slow step in the page slows the source on the server", async () => {
  page = await open("/diagram/");
  await eventually(() => count("#produce .rate")).toBeGreaterThan(120);
  if (takesScreenshots) await saveDiagram();

  await setSpeed("Save", 50);
  await eventually(async () => {
    const rate = await count("#produce .rate");
    return rate > 0 && rate < 90;
  }).toBe(true);
  await eventually(() => count("#produce .for-output b")).toBeGreaterThan(50);

  await setSpeed("Save", 1000);
  await eventually(() => count("#produce .rate")).toBeGreaterThan(120);
});

test("a lost connection is shown, no step stays marked, and Restart connects again", async () => {
  let socket;
  page = await open("/diagram/", (next) =>
    next.routeWebSocket("**/sources", (route) => (socket = route).connectToServer()),
  );
  await eventually(marked).toHaveLength(1);
  await socket.close();
  await eventually(() => text(".error")).toMatch(/^The chain has stopped\. .*connection/);
  expect(await marked()).toEqual([]);
  expect(await text("#status")).toBe("Stopped");

  await press("Restart");
  await eventually(marked).toHaveLength(1);
  expect(await text(".error")).toBe("");
});

test("Stop says so and silences the server, even after Enter was held on Restart", async () => {
  const sockets = [];
  let lastFrameAt;
  page = await open("/diagram/", (next) =>
    next.on("websocket", (socket) => {
      if (!socket.url().endsWith("/sources")) return;
      sockets.push(socket.on("framereceived", () => (lastFrameAt = performance.now())));
    }),
  );
  await holdEnterOn("Restart");
  await eventually(() => count("#save .rate")).toBeGreaterThan(0);
  expect(await text(".error")).toBe("");
  expect(sockets).toHaveLength(1);

  await press("Stop");
  await eventually(() => performance.now() - lastFrameAt).toBeGreaterThan(1500);
  expect([await text("#status"), await text(".error")]).toEqual(["Stopped", ""]);
  expect(await page.locator(".rate").allTextContents()).toEqual(["0", "0", "0", "0"]);
  expect(await marked()).toEqual([]);
});

test.each([
  ["/sources", []],
  ["/", ["vite-ping"]],
])("the server accepts a WebSocket at %s only from its own origin", async (path, protocols) => {
  const connectFrom = (claimed) =>
    new Promise((resolve) => {
      const url = origin().replace("http", "ws") + path;
      const socket = new WebSocket(url, protocols, { origin: claimed });
      socket.on("error", (error) => resolve(error.message));
      socket.on("open", () => {
        socket.close();
        resolve("open");
      });
    });
  for (const other of ["http://127.0.0.1:1", `${origin()}0`, "null", undefined]) {
    expect(await connectFrom(other)).toMatch(/403/);
  }
  expect(await connectFrom(origin())).toBe("open");
});
