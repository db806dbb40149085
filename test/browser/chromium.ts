import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NO_BACKGROUND_NETWORKING = [
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

function findChromium() {
  const { HEADGATE_CHROMIUM: chosen, PATH = "" } = process.env;
  const candidates = chosen ? [chosen] : PATH.split(delimiter).map((dir) => join(dir, "chromium"));
  const found = candidates.find((path) => existsSync(path));
  if (found) return found;
  throw new Error(
    chosen
      ? `HEADGATE_CHROMIUM names no file: ${chosen}`
      : "The browser tests need chromium on PATH, or its full path in HEADGATE_CHROMIUM",
  );
}

export function launchChromium() {
  const args = ["--disable-gpu", ...NO_BACKGROUND_NETWORKING];
  return chromium.launch({ executablePath: findChromium(), args });
}
