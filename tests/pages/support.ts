import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

import { type Browser, chromium, type Page } from "playwright-core";

export const samples = resolve("samples");

/** A folder that is gone when the tests end. */
export const scratch = mkdtempSync(join(tmpdir(), "hodo-pages-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** Runs the native command there, as a user with no settings. Throws unless it succeeds. */
export function hodo(...words: string[]): void {
    const env = { ...process.env, HOME: scratch, XDG_CONFIG_HOME: scratch };
    execFileSync(resolve(process.env.HODO ?? "build/hodo"), words, { cwd: scratch, env, stdio: "pipe" });
}

export function read(name: string): string {
    return readFileSync(resolve(scratch, name), "utf8");
}

/** Starts the Chromium that CHROMIUM names, or else the one on the PATH. */
export function startBrowser(...flags: string[]): Promise<Browser> {
    const folders = (process.env.PATH ?? "").split(delimiter);
    const executablePath =
        process.env.CHROMIUM ?? folders.map((folder) => join(folder, "chromium")).find(existsSync);
    assert(executablePath, "install chromium, or name a browser in CHROMIUM");
    return chromium.launch({
        executablePath,
        args: ["--enable-unsafe-swiftshader", "--disable-quic", ...flags],
    });
}

/** Opens `url` for `use`, and fails on any error in the page and on any request beyond `home`. */
export async function withPage(
    browser: Browser,
    url: string,
    home: string,
    use: (page: Page) => Promise<void>,
): Promise<void> {
    const context = await browser.newContext({ viewport: { width: 1100, height: 760 } });
    const page = await context.newPage();
    const faults: string[] = [];
    page.setDefaultTimeout(90_000);
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    context.on("request", (request) => {
        const isOwn = [home, "data:", "blob:"].some((start) => request.url().startsWith(start));
        if (!isOwn || request.method() !== "GET") faults.push(`${request.method()} ${request.url()}`);
    });
    try {
        await page.goto(url);
        await use(page);
    } finally {
        await context.close();
        assert.deepEqual(faults, []);
    }
}

/** The value of a headline figure, and the remark under it. */
export async function figure(page: Page, name: string): Promise<string[]> {
    const tile = page.locator(".figure", { has: page.getByText(name, { exact: true }) });
    await tile.waitFor();
    return tile.locator("dd").allTextContents();
}

/** The first number in a text. */
export function numberIn(text: string): number {
    return Number(/-?[\d,]*\.?\d+/.exec(text)?.[0].replaceAll(",", ""));
}

/** Lets `steps` open pages of the scratch folder in one browser. */
export async function inBrowser(flags: string[], steps: (open: Opener) => Promise<void>): Promise<void> {
    const browser = await startBrowser(...flags);
    try {
        await steps((name, use) => {
            const url = pathToFileURL(join(scratch, name)).href;
            return withPage(browser, url, url, use);
        });
    } finally {
        await browser.close();
    }
}
type Opener = (name: string, use: (page: Page) => Promise<void>) => Promise<void>;

export async function goToLine(page: Page, line: number): Promise<void> {
    await page.locator(".code").first().getByLabel("go to line").fill(String(line));
    await page.keyboard.press("Enter");
}

/** The surface is cut only while it is in sight. */
export async function surfaceDrawn(page: Page): Promise<void> {
    await page.locator(".surface").scrollIntoViewIfNeeded();
    await page.locator('.surface[aria-busy="false"]').waitFor();
}
