import { chromium } from "playwright-core";
import { findBrowser } from "./find-browser.js";

const NO_BACKGROUND_NETWORKING = [
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

export function launchChromium() {
  const args = ["--disable-gpu", ...NO_BACKGROUND_NETWORKING];
  return chromium.launch({ executablePath: findBrowser("HEADGATE_CHROMIUM", ["chromium"]), args });
}
