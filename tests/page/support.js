// Starts `extra serve` and opens its page in headless Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

/**
 * @import { Browser, BrowserContextOptions, Page } from "playwright-core"
 * @typedef {{ args?: string[], files?: Record<string, string>, context?: BrowserContextOptions }} Setup
 */

const EXTRA =
  process.env.EXTRA ?? fileURLToPath(new URL("../../target/debug/extra", import.meta.url));

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

export function launch() {
  const executablePath =
    process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim();
  return chromium.launch({
    executablePath,
    args: FLAGS,
    chromiumSandbox: process.getuid?.() !== 0,
  });
}

/** `withPage` for the tests of one file, which share a browser. */
export function useBrowser() {
  /** @type {Browser} */
  let browser;
  before(async () => {
    browser = await launch();
  });
  after(() => browser.close());
  /** @type {(setup: Setup, visit: (user: User) => Promise<void>) => Promise<void>} */
  return (setup, visit) => withPage(browser, setup, visit);
}

/**
 * Serves in a fresh folder with these files, and visits the page. It fails if the page throws, logs
 * an error, or loads anything from elsewhere.
 * @param {Browser} browser
 * @param {Setup} setup
 * @param {(user: User) => Promise<void>} visit
 */
export async function withPage(browser, { args = [], files = {}, context }, visit) {
  const cwd = mkdtempSync(join(tmpdir(), "extra-page-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const server = spawn(EXTRA, ["serve", "-q", "--port", "0", ...args], {
    cwd,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...context });
  try {
    const [address] = await once(createInterface(server.stdout), "line");
    /** @type {string[]} */
    const faults = [];
    page.on("pageerror", (error) => faults.push(String(error.stack)));
    page.on("console", (message) => {
      const isRefusal = /status of (413|422)/.test(message.text());
      if (message.type() === "error" && !isRefusal) faults.push(message.text());
    });
    page.on("request", (request) => {
      const url = request.url().replace("blob:", "");
      const isOwn = url.startsWith(address) && request.frame() === page.mainFrame();
      if (!isOwn && !url.startsWith("data:")) faults.push(url);
    });
    page.setDefaultTimeout(120_000);
    await page.goto(address);
    const user = new User(page, cwd);
    try {
      await user.wait();
      await visit(user);
    } finally {
      assert.deepEqual(faults, []);
    }
  } finally {
    server.kill();
    await page.close();
    rmSync(cwd, { recursive: true });
  }
}

/** Does what a person does, and after each thing waits until the page has its answers. */
export class User {
  /**
   * @param {Page} page
   * @param {string} folder The server's.
   */
  constructor(page, folder) {
    this.page = page;
    this.folder = folder;
  }

  async reload() {
    await this.page.reload();
    await this.wait();
  }

  /** The address in the Link dialog. */
  async link() {
    await this.click("Link");
    const link = await this.find("#address").inputValue();
    await this.press("Escape");
    return link;
  }

  /** @param {string} link It is opened afresh, on this server's port. */
  async follow(link) {
    const [{ origin }, { hash }] = [new URL(this.page.url()), new URL(link)];
    await this.page.goto("about:blank");
    await this.page.goto(`${origin}/${hash}`);
    await this.wait();
  }

  /**
   * The name and the bytes of the file that a click downloads.
   * @param {string} selector
   */
  async download(selector) {
    const [file] = await Promise.all([
      this.page.waitForEvent("download"),
      this.find(selector).click(),
    ]);
    return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
  }

  /** @param {string} label An editor's, or "Word". */
  read(label) {
    return (label === "Word" ? this.find(".word input") : this.editor(label)).inputValue();
  }

  async wait() {
    await this.page.locator("main[aria-busy=false]").waitFor();
  }

  /** @param {string} selector It matches only what is on show. */
  find(selector) {
    return this.page.locator(selector).filter({ visible: true });
  }

  /** @param {string} selector */
  texts(selector) {
    return this.find(selector).allTextContents();
  }

  /** @param {string} selector */
  async text(selector) {
    return (await this.texts(selector)).join("|");
  }

  /** @param {string} label */
  editor(label) {
    return this.find(`textarea[aria-label="${label}"]`);
  }

  /**
   * @param {string} label An editor's, or "Word".
   * @param {string} text
   */
  async write(label, text) {
    await (label === "Word" ? this.find(".word input") : this.editor(label)).fill(text);
    await this.wait();
  }

  /**
   * @param {string} label
   * @param {string} old
   * @param {string} replacement
   */
  async replace(label, old, replacement) {
    const text = await this.editor(label).inputValue();
    assert.ok(text.includes(old), `no ${old} in ${text}`);
    await this.write(
      label,
      text.replace(old, () => replacement),
    );
  }

  /** @param {string} label A button's text, or a verdict's title. */
  async click(label) {
    await this.find("button").getByText(label, { exact: true }).click();
    await this.wait();
  }

  /** @param {...string} keys */
  async press(...keys) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await this.wait();
    }
  }

  /**
   * @param {string} label
   * @param {string} value
   */
  async choose(label, value) {
    await this.find(`select[aria-label="${label}"]`).selectOption(value);
    await this.wait();
  }
}
