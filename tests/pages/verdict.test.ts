import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { goToLine, hodo, inBrowser, read, samples, scratch } from "./support.ts";

/** A straight cut of 100 mm, in so many blocks. */
function writeLine(name: string, blocks: number, feed: number): void {
    const moves = Array.from({ length: blocks }, (_, k) => `G1 X${(100 * (k + 1)) / blocks}\n`);
    writeFileSync(join(scratch, name), `G21 G90 G17\nG0 X0 Y0 Z0\nF${feed}\n${moves.join("")}`);
}

test("the verdict says whether the result is better", async (t) => {
    writeLine("few.nc", 2, 600);
    writeLine("many.nc", 20, 600);
    writeLine("slow.nc", 2, 400);
    const cases: [string, string[], string, RegExp][] = [
        ["better", ["smooth", "many.nc"], "good", /^Within tolerance, and better/],
        ["the same", ["compare", "few.nc", "few.nc"], "plain", /no real change/],
        ["worse", ["compare", "few.nc", "many.nc"], "bad", /but worse/],
        [
            "a trade",
            ["compare", "many.nc", "slow.nc"],
            "mixed",
            /trade of .*fewer cutting blocks for more time/,
        ],
    ];
    await inBrowser([], async (open) => {
        for (const [name, words, tone, headline] of cases)
            await t.test(name, async () => {
                hodo(...words, "-c", "grbl", "--html", "verdict.html");
                await open("verdict.html", async (page) => {
                    assert.match(await page.locator("h1").innerText(), headline);
                    assert.equal(await page.locator(".verdict").getAttribute("class"), `verdict ${tone}`);
                });
            });
    });
});

test("a report says why it lacks a view or a figure, and needs no WebGL for the worst spot", async () => {
    await inBrowser(["--disable-3d-apis"], async (open) => {
        hodo("smooth", join(samples, "vase.gcode"), "-o", "out.gcode", "--html", "print.html");
        await open("print.html", async (page) => {
            assert.match(await page.locator(".no-surface").innerText(), /a printer adds material/);
            const marked = (): Promise<string> => page.locator(".readout").innerText();
            await goToLine(page, 30);
            const before = await marked();
            await page.getByRole("button", { name: "Worst spot" }).click();
            assert.notEqual(await marked(), before);
        });
        writeLine("line.nc", 20, 600);
        hodo("smooth", "line.nc", "--html", "line.html");
        await open("line.html", (page) => page.getByText("no figure for the roughness").waitFor());
        hodo("smooth", join(samples, "rib-inch.nc"), "-o", "out.nc", "--html", "inch.html");
        await open("inch.html", (page) => page.getByText("by length in inches").waitFor());
    });
});

test("an inch program shows its vibration in microinches", async () => {
    hodo("simulate", join(samples, "rib-inch.nc"), "--html", "inch.html", "--json", "inch.json");
    const { vibration } = JSON.parse(read("inch.json")) as { vibration: { rms_um: number } };
    await inBrowser([], (open) =>
        open("inch.html", async (page) => {
            const text = await page.locator("body").innerText();
            assert(text.includes(`${(vibration.rms_um / 0.0254).toFixed(1)} µin`));
            assert(!text.includes("µm"));
        }),
    );
});
