// Makes the pictures in docs/images from the reports of build/hodo. Run it with `npm run pictures`.
import { copyFileSync } from "node:fs";
import { join } from "node:path";

import type { Page } from "playwright-core";

import { hodo, inBrowser, samples, scratch } from "./support.ts";

function writeReport(sample: string): string {
    copyFileSync(join(samples, sample), join(scratch, sample));
    hodo("smooth", sample, "--controller", "linuxcnc", "--html", `${sample}.html`);
    return `${sample}.html`;
}

async function settle(page: Page): Promise<void> {
    await page.setViewportSize({ width: 1280, height: 800 });
    await page.reload();
    await page.locator(".viewport[data-drawn]").waitFor();
    await page.locator('.surface[aria-busy="true"]').waitFor({ state: "detached" });
}

await inBrowser([], async (open) => {
    await open(writeReport("mould.nc"), async (page) => {
        await settle(page);
        await page.locator(".cuts").screenshot({ path: "docs/images/surface.png" });
        const plots = (await page.locator(".plots").boundingBox())!;
        const clip = { x: 0, y: 0, width: 1280, height: plots.y + plots.height + 8 };
        await page.screenshot({ path: "docs/images/report.png", fullPage: true, clip });
    });
    await open(writeReport("rotary.nc"), async (page) => {
        await settle(page);
        await page.locator(".workbench").screenshot({ path: "docs/images/rotary.png" });
    });
});
