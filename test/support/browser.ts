// Headless Chromium, from the PATH.
import assert from "node:assert/strict";
import { chromium } from "playwright-core";
import { program } from "./needs.ts";

const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"];
/** The browser logs these itself. A test that expects a refusal sees it on the page. */
const REFUSED_REQUEST = /^Failed to load resource: .*(status of 4\d\d|net::ERR_)/;

export function launchBrowser() {
  const args = ["--disable-gpu", "--disable-quic", "--no-first-run", ...OFFLINE];
  return chromium.launch({ executablePath: program("chromium"), args });
}

/**
 * A page of its own for one test, which fails if the page throws, logs an error or breaks its content security
 * policy. With `refusals`, requests may fail.
 */
export async function openPage(t, browser, url, { refusals = false, ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  page.setDefaultTimeout(45_000);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.stack));
  page.on("console", (message) => {
    const excused = refusals && REFUSED_REQUEST.test(message.text());
    if (message.type() === "error" && !excused) errors.push(`${message.text()} ${message.location().url}`);
  });
  t.after(async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  await page.goto(url);
  return page;
}
