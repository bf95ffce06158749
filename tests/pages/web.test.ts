import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import type { Page } from "playwright-core";

import {
    figure,
    hodo,
    numberIn,
    read,
    samples,
    scratch,
    startBrowser,
    surfaceDrawn,
    withPage,
} from "./support.ts";

const url = pathToFileURL(resolve(process.argv[2])).href;
const pocket = join(samples, "pocket.nc");
const grblSettings = "$11=0.010\n$12=0.002\n$110=900\n$111=900\n$112=500\n$120=50\n$121=50\n$122=50\nok\n";

/** Saves the result in the scratch folder, and gives its name. */
async function download(page: Page): Promise<string> {
    const [saved] = await Promise.all([
        page.waitForEvent("download"),
        page.getByRole("button", { name: "Download" }).click(),
    ]);
    await saved.saveAs(join(scratch, saved.suggestedFilename()));
    return saved.suggestedFilename();
}

/** What the command prints when it refuses. */
function refusalOf(...words: string[]): string {
    try {
        hodo(...words);
    } catch (error) {
        return String((error as { stderr: Buffer }).stderr).trim();
    }
    assert.fail("the command took it");
}

test("the web page", async (t) => {
    const browser = await startBrowser();
    await withPage(browser, url, url, async (page) => {
        const choose = (file: string): Promise<void> => page.locator("#chooser").setInputFiles(file);
        const tolerance = page.getByLabel("Tolerance (mm");

        await t.test(
            "smooths its sample, draws it, and asks for the controller before a download",
            async () => {
                await page.getByRole("button", { name: "Try a sample" }).click();
                await page.locator(".viewport[data-drawn]").waitFor();
                assert.match(await page.locator(".verdict h1").innerText(), /^Within tolerance/);
                await surfaceDrawn(page);
                assert.equal(await page.getByRole("button", { name: "Download" }).count(), 0);
                await page.getByLabel("Run it on").pressSequentially("smoothieware");
                assert.equal(
                    await page.getByLabel("Run it on").locator(":checked").innerText(),
                    "smoothieware",
                );
                await page.getByLabel("Run it on").selectOption("generic");
                await page.getByRole("button", { name: "Confirm" }).press("Enter");
                await page.locator("button.download:focus").waitFor();
                hodo("verify", join(samples, "mould.nc"), await download(page), "-c", "generic");
            },
        );

        await t.test("follows the goal", async () => {
            const cuts = async (): Promise<number> => numberIn((await figure(page, "Cutting blocks"))[0]);
            const forFinish = await cuts();
            await page.getByLabel("Goal").selectOption("The fewest blocks");
            assert((await cuts()) < 0.8 * forFinish);
        });

        await t.test("applies advice with one click", async () => {
            const moves = Array.from(
                { length: 200 },
                (_, i) => `G1 X${i / 4} Y${(4 * Math.sin(i / 40)).toFixed(3)} (point ${i})`,
            );
            writeFileSync(join(scratch, "remarks.nc"), `G21 G90 F900\nG0 X0 Y0 Z0\n${moves.join("\n")}\n`);
            await choose(join(scratch, "remarks.nc"));
            await page
                .locator(".advice li", { hasText: "“Merge moves that have comments”" })
                .getByRole("button")
                .click();
            assert(numberIn((await figure(page, "Cutting blocks"))[0]) < 50);
            assert(await page.getByLabel("lose those comments").isChecked());
            await page.getByRole("button", { name: "Undo the advice" }).click();
            assert(!(await page.getByLabel("lose those comments").isChecked()));
        });

        await t.test("reads the time budget and the rotary radius", async () => {
            for (const label of ["Extra time", "Rotary radius"]) {
                await page.getByLabel(label).fill("-1");
                await page
                    .locator("#error:visible", { hasText: `“${label}”: '-1' is not between` })
                    .waitFor();
                await page.getByLabel(label).fill("");
            }
        });

        await t.test(
            "gives a chosen file, at a changed tolerance, as the native verify accepts it",
            async () => {
                await page.getByLabel(/^\s*Controller/).selectOption("not listed");
                await choose(pocket);
                const fine = numberIn((await figure(page, "Cutting blocks"))[0]);
                await tolerance.fill("0.05");
                const name = await download(page);
                assert.equal(name, "pocket.smooth.nc");
                hodo("verify", pocket, name, "--tolerance", "0.05", "--json", "verdict.json");
                const verdict = JSON.parse(read("verdict.json")) as {
                    changed: { cuts: number };
                    max_deviation_mm: number;
                };
                assert(
                    verdict.max_deviation_mm > 0.01 && verdict.changed.cuts < fine,
                    "the looser tolerance was used",
                );
                assert.equal(numberIn((await figure(page, "Cutting blocks"))[0]), verdict.changed.cuts);
            },
        );

        await t.test("guesses no controller for one that is not listed", async () => {
            writeFileSync(join(scratch, "signs.ngc"), `G64 P0.01\n#<depth> = 1\n${read(pocket)}`);
            await choose(join(scratch, "signs.ngc"));
            await page.getByRole("button", { name: "Download signs" }).waitFor();
            assert.match(await page.locator("footer").innerText(), /Controller: generic/);
            await choose(pocket);
            await page.getByRole("button", { name: "Download pocket" }).waitFor();
        });

        await t.test("takes pasted $$ settings", async () => {
            const [quick] = await figure(page, "Cycle time");
            await page.getByLabel(/^\s*Controller/).selectOption("grbl");
            await page.getByLabel("Paste").fill(grblSettings);
            writeFileSync(join(scratch, "grbl.txt"), grblSettings);
            hodo("verify", pocket, await download(page), "--tolerance", "0.05", "--machine", "grbl.txt");
            assert.match(await page.locator(".verdict p").innerText(), /on grbl/);
            assert.notEqual((await figure(page, "Cycle time"))[0], quick);
        });

        await t.test("has a field for an option that it has not laid out itself", async () => {
            await page.getByLabel("Emit").selectOption("lines");
            assert.doesNotMatch(read(await download(page)), /G0?[23] /);
            await page.getByLabel("Emit").selectOption("");
        });

        await t.test("remembers its settings", async () => {
            await page.getByLabel(/^\s*Controller/).selectOption("grblhal");
            await page.reload();
            await page.locator("option", { hasText: "siemens" }).waitFor({ state: "attached" });
            assert.equal(await tolerance.inputValue(), "0.05");
            assert.equal(await page.getByLabel(/^\s*Controller/).inputValue(), "grblhal");
            assert.equal(await page.getByLabel("Paste").inputValue(), grblSettings);
        });

        await t.test("forgets the units of one part for the next, and for the next visit", async () => {
            const units = page.getByLabel("Units, if not stated");
            await choose(pocket);
            await units.selectOption("mm");
            await choose(join(scratch, "remarks.nc"));
            await page.getByText("remarks.nc", { exact: true }).first().waitFor();
            assert.equal(await units.inputValue(), "");
            await units.selectOption("mm");
            await page.reload();
            await page.locator("option", { hasText: "siemens" }).waitFor({ state: "attached" });
            assert.equal(await units.inputValue(), "");
        });

        await t.test("takes a file of settings as settings, and refuses two programs", async () => {
            const drop = async (...texts: string[]): Promise<void> =>
                page.evaluate((texts) => {
                    const dataTransfer = new DataTransfer();
                    for (const text of texts) dataTransfer.items.add(new File([text], "dropped.txt"));
                    document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
                }, texts);
            for (const name of readdirSync(join(samples, "machines"))) {
                await page.getByLabel("Paste").fill("");
                await drop(read(join(samples, "machines", name)));
                await page.waitForFunction(() => document.querySelector("textarea")!.value !== "");
            }
            assert.equal(await page.locator("body").getAttribute("data-state"), "empty");
            await page.getByLabel("Paste").fill(grblSettings);
            await drop("G1 X1", "G1 X2");
            await page.locator("#error:visible", { hasText: "one program at a time" }).waitFor();
        });

        await t.test("keeps an error on the screen of a phone, with controls to touch", async () => {
            await page.setViewportSize({ width: 390, height: 720 });
            await page.evaluate(() => scrollTo(0, 0));
            const { y, height } = (await page.locator("#error").boundingBox())!;
            assert(y > 0 && y + height <= 720);
            for (const control of [tolerance, page.locator("#sample")])
                assert((await control.boundingBox())!.height >= 44);
            await page.setViewportSize({ width: 1100, height: 760 });
        });

        await t.test("words a refusal as the command does, and offers nothing to download", async () => {
            writeFileSync(
                join(scratch, "picture.nc"),
                Buffer.from("89504e470d0a1a0a0000000d49484452", "hex"),
            );
            await choose(join(scratch, "picture.nc"));
            await page.getByRole("alert").waitFor();
            assert.equal(await page.locator("#error").innerText(), refusalOf("smooth", "picture.nc"));
            assert.equal(await page.getByRole("button", { name: "Download" }).count(), 0);
        });

        await t.test("shows progress, cancels, and works on afterwards", async () => {
            const spiral = Array.from({ length: 400_000 }, (_, i) => {
                const [radius, angle] = [20 + i / 4000, i / 50];
                return `G1 X${(radius * Math.cos(angle)).toFixed(3)} Y${(radius * Math.sin(angle)).toFixed(3)}`;
            });
            writeFileSync(join(scratch, "long.nc"), `G21 G90\nG0 X20 Y0 Z0\nF900\n${spiral.join("\n")}\n`);
            await choose(join(scratch, "long.nc"));
            await page.locator("progress[value]").waitFor();
            await page.getByRole("button", { name: "Cancel" }).click();
            await page.locator("#again:focus").waitFor();
            await choose(pocket);
            hodo(
                "verify",
                pocket,
                await download(page),
                "--tolerance",
                "0.05",
                "-c",
                "grblhal",
                "-m",
                "grbl.txt",
            );
        });
    }).finally(() => browser.close());
});
