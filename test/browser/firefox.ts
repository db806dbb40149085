import { launch } from "puppeteer-core";
import { findBrowser } from "./find-browser.js";

const NO_BACKGROUND_NETWORKING = {
  // No name resolves, which leaves the loopback address that the tests give.
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "network.proxy.type": 0,
  "network.http.http3.enable": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "dom.push.connection.enabled": false,
};

/** Puppeteer drives it, because Playwright sends commands that Firefox ESR does not have. */
export function launchFirefox() {
  return launch({
    browser: "firefox",
    executablePath: findBrowser("HEADGATE_FIREFOX", ["firefox-esr", "firefox"]),
    extraPrefsFirefox: NO_BACKGROUND_NETWORKING,
    // Watching requests would put a second reader on every response's body.
    networkEnabled: false,
  });
}
