import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import type { Page } from "playwright-core";

import { scaleTop } from "../../apps/report/src/plots/envelope.ts";
import { figure, goToLine, hodo, inBrowser, numberIn, read, samples, scratch } from "./support.ts";

interface SmoothFigures {
    input: { cuts: number };
    output: { cuts: number; seconds: number };
    max_deviation_mm: number;
}

const hostileComment = "(</script><script>document.title='taken'</script><!-- <img src=x.png> größer)";
const hostileName = "<b>wave & co.nc";

/** A wave along X in steps of 0.25 mm, with a last move that hodo must leave alone. */
function waveProgram(): string[] {
    const lines = [hostileComment, "G21 G90 G17", "G0 X0 Y0 Z1", "G1 Z0 F1200"];
    for (let x = 0.25; x <= 40; x += 0.25)
        lines.push(`G1 X${x.toFixed(3)} Y${(4 * Math.sin(x / 3)).toFixed(3)}`);
    return [...lines, "G1 X41 M8", "G0 Z5", "M2"];
}

const wave = waveProgram();
writeFileSync(join(scratch, hostileName), wave.join("\n") + "\n");
hodo("smooth", hostileName, "-o", "out.nc", "--json", "smooth.json", "--html", "smooth.html");
const smoothed = JSON.parse(read("smooth.json")) as SmoothFigures;

/** How many pixels of the 3D view are coloured, with all that lies over it hidden. */
async function colouredPixels(page: Page): Promise<number> {
    const style = ".viewport > :not(canvas) { visibility: hidden }";
    const picture = await page.locator(".viewport canvas").screenshot({ style });
    return page.evaluate(
        async (bytes) => {
            const image = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
            const context = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
            context.drawImage(image, 0, 0);
            const { data } = context.getImageData(0, 0, image.width, image.height);
            let count = 0;
            for (let i = 0; i < data.length; i += 4)
                if (Math.max(...data.subarray(i, i + 3)) - Math.min(...data.subarray(i, i + 3)) > 50) ++count;
            return count;
        },
        [...picture],
    );
}

async function currentLine(page: Page, role: string): Promise<number> {
    return Number(await page.locator(`.code.${role} .row.current`).getAttribute("data-line"));
}

async function cursorX(page: Page): Promise<number> {
    return numberIn(await page.locator(".readout span").first().innerText());
}

async function plotSpan(page: Page): Promise<number> {
    const { from, to } = await page.locator(".plots").evaluate((node: HTMLElement) => ({ ...node.dataset }));
    return Number(to) - Number(from);
}

/** Both panes must mark the block that passes the cursor's X. */
async function assertLinesHoldCursor(page: Page): Promise<void> {
    const x = await cursorX(page);
    for (const [role, lines] of Object.entries({ before: wave, after: read("out.nc").split("\n") })) {
        const line = await currentLine(page, role);
        const ends = lines.slice(0, line).flatMap((text) => /X(-?[\d.]+)/.exec(text)?.[1] ?? []);
        const [from, to] = ends.slice(-2).map(Number);
        assert(
            from - 0.02 <= x && x <= to + 0.02,
            `${role}, line ${line}: X${x} is not within ${from} to ${to}`,
        );
        assert((await page.locator(`.code.${role} .row.current`).innerText()).endsWith(lines[line - 1]));
    }
}

test("the report of a smoothing", (t) =>
    inBrowser([], (open) =>
        open("smooth.html", async (page) => {
            await page.locator(".viewport[data-drawn]").waitFor();

            await t.test("gives the verdict and the figures of the JSON", async () => {
                assert.match(await page.locator("h1").innerText(), /^Within tolerance/);
                const [cuts, earlierCuts] = (await figure(page, "Cutting blocks")).map((text) =>
                    numberIn(text),
                );
                assert.deepEqual([earlierCuts, cuts], [smoothed.input.cuts, smoothed.output.cuts]);
                const excess =
                    numberIn((await figure(page, "Largest deviation"))[0]) - smoothed.max_deviation_mm;
                assert(excess > -1e-9 && excess < 1.01e-5, "the bound is rounded up");
                assert(
                    Math.abs(numberIn((await figure(page, "Cycle time"))[0]) - smoothed.output.seconds) <
                        0.051,
                );
            });

            await t.test("keeps comments and file names as text", async () => {
                await goToLine(page, 1);
                assert.equal(
                    await page.locator(".code.before .row.current").textContent(),
                    `1${hostileComment}`,
                );
                assert.equal(await page.locator(".subject").innerText(), hostileName);
                assert.equal(await page.title(), `${hostileName} – hodo report`);
            });

            await t.test("draws the path", async () => {
                assert((await colouredPixels(page)) > 400);
            });

            await t.test("links a G-code line to the 3D view, the plots and the other program", async () => {
                await goToLine(page, 84);
                assert(Math.abs((await cursorX(page)) - 19.875) < 0.02);
                await assertLinesHoldCursor(page);
                assert.deepEqual(
                    await page.locator(".plot", { hasText: "Feed" }).locator(".values span").allInnerTexts(),
                    ["1,200", "1,200"],
                );
            });

            await t.test("links a click on the path to its lines", async () => {
                await goToLine(page, 44);
                const marker = (await page.locator(".marker").boundingBox())!;
                await goToLine(page, 140);
                await page.mouse.click(marker.x + marker.width / 2, marker.y + marker.height / 2);
                assert(Math.abs((await currentLine(page, "before")) - 44) <= 1);
                await assertLinesHoldCursor(page);
            });

            await t.test("orbits, and has a front view that sees the flat wave edge on", async () => {
                const markerAt = async (line: number): Promise<{ x: number; y: number }> => {
                    await goToLine(page, line);
                    return (await page.locator(".marker").boundingBox())!;
                };
                await page.getByRole("button", { name: "Front" }).click();
                const [crest, trough] = [await markerAt(23), await markerAt(61)];
                assert(trough.x > crest.x + 100 && Math.abs(trough.y - crest.y) < 1);
                await page.mouse.move(trough.x, trough.y);
                await page.mouse.down();
                await page.mouse.move(trough.x, trough.y + 40);
                await page.mouse.up();
                assert((await markerAt(61)).y > (await markerAt(23)).y + 20);
            });

            await t.test("zooms the 3D view, and jumps to the worst spot", async () => {
                const ruler = page.locator(".ruler");
                const whole = await ruler.innerText();
                const wheelIsTaken = (): Promise<boolean> =>
                    page.evaluate(() => {
                        const canvas = document.querySelector("canvas:hover");
                        return !canvas?.dispatchEvent(
                            new WheelEvent("wheel", { deltaY: 0, cancelable: true }),
                        );
                    });
                const box = await page.locator("canvas:hover").boundingBox();
                assert(box);
                await page.mouse.move(0, 0);
                await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2);
                assert(!(await wheelIsTaken()), "the page scrolls past a view that was not clicked");
                await page.mouse.down();
                await page.mouse.up();
                assert(await wheelIsTaken());
                await page.mouse.wheel(0, -1500);
                await ruler.filter({ hasNotText: new RegExp(`^${whole}$`) }).waitFor();
                assert(numberIn(await ruler.innerText()) < numberIn(whole));
                await page.getByRole("button", { name: "Worst spot" }).click();
                const shown = numberIn(await page.locator(".readout span").last().innerText());
                assert(
                    shown > 0.8 * smoothed.max_deviation_mm && shown < 1.1 * smoothed.max_deviation_mm,
                    String(shown),
                );
            });

            await t.test("zooms the plots, whose cursor leads to the lines", async () => {
                await page.getByRole("button", { name: "Show the whole program" }).click();
                const whole = await plotSpan(page);
                const plot = page.locator(".u-over").first();
                const { width } = (await plot.boundingBox())!;
                await plot.hover({ position: { x: 0.25 * width, y: 30 } });
                const quarter = await cursorX(page);
                await page.mouse.down();
                await plot.hover({ position: { x: 0.5 * width, y: 30 } });
                await page.mouse.up();
                assert(Math.abs((await plotSpan(page)) / whole - 0.25) < 0.02);
                assert((await cursorX(page)) > quarter + 8);
                await assertLinesHoldCursor(page);
                await plot.dblclick();
                assert.equal(await plotSpan(page), whole);
            });

            await t.test("names what was left alone", async () => {
                await page.locator(".left-alone .line-link").last().click();
                assert.equal(wave[(await currentLine(page, "before")) - 1], "G1 X41 M8");
            });
        }),
    ));

test("one spike does not flatten a scale, and a plot of spikes alone keeps them", () => {
    const ripple = Array.from({ length: 300 }, (_, i) => 1 + Math.sin(i));
    for (const spike of [50, 1e5]) {
        const top = scaleTop([...ripple, spike]);
        assert(top >= 2 && top <= 4, `${top} with a spike of ${spike}`);
    }
    assert.equal(scaleTop([...ripple.map(() => 0), 50, null, 60]), 60);
});

/** Two turns round a bar of radius 10 at `z`, in steps of 10 degrees. `more` adds words to each move. */
function writeHelixReport(name: string, z: number, more: (step: number) => string, ...flags: string[]): void {
    const moves = Array.from(
        { length: 73 },
        (_, i) => `G${i ? 1 : 0} X${i / 2} Y0 Z${z} A${10 * i}${more(i)}`,
    );
    writeFileSync(join(scratch, `${name}.nc`), ["G21 G90 F600", ...moves, "M2\n"].join("\n"));
    hodo("simulate", `${name}.nc`, "-c", "linuxcnc", "--html", `${name}.html`, ...flags);
}

test("a program with extra axes", (t) =>
    inBrowser([], async (open) => {
        /** Seen along X, places a quarter of a turn apart must lie so on a circle. */
        const assertWrapped = async (page: Page): Promise<void> => {
            await page.locator(".viewport[data-drawn]").waitFor();
            await page.getByRole("button", { name: "Side" }).click();
            const places: { x: number; y: number }[] = [];
            for (const degrees of [5, 95, 185]) {
                await goToLine(page, 2 + (degrees + 5) / 10);
                assert.match(
                    await page.locator(".readout").innerText(),
                    new RegExp(`Y 0.000.*A ${degrees}.0`, "s"),
                );
                places.push((await page.locator(".marker").boundingBox())!);
            }
            const [top, side, bottom] = places;
            const radius = Math.hypot(top.x - bottom.x, top.y - bottom.y) / 2;
            const [left, down] = [(top.x + bottom.x) / 2 - side.x, side.y - (top.y + bottom.y) / 2];
            // Y is to the right in this view, and a positive A takes the tool from Z towards −Y.
            assert(
                radius > 50 && Math.abs(left / radius - Math.sin((95 * Math.PI) / 180)) < 0.02,
                `${left}, ${radius}`,
            );
            assert(Math.abs(down / radius + Math.cos((95 * Math.PI) / 180)) < 0.02);
        };

        await t.test("is wrapped round its one rotary axis", () => {
            writeHelixReport("bar", 10, () => "");
            return open("bar.html", async (page) => {
                assert.match(await page.locator(".axes-notice").innerText(), /round the A axis.*Y0 Z0/);
                assert.equal(await page.locator(".surface").count(), 0);
                await assertWrapped(page);
            });
        });

        await t.test("is wrapped at --rotary-radius if Z0 is on its surface", () => {
            writeHelixReport("tube", 0, () => "", "--rotary-radius", "10");
            return open("tube.html", async (page) => {
                assert.match(await page.locator(".axes-notice").innerText(), /10 mm below Z0/);
                await assertWrapped(page);
            });
        });

        await t.test("warns at the top that LinuxCNC may now cut faster", () => {
            hodo(
                "smooth",
                join(samples, "rotary.nc"),
                "-c",
                "linuxcnc",
                "-o",
                "flutes.nc",
                "--html",
                "flutes.html",
            );
            return open("flutes.html", async (page) => {
                assert.match(await page.locator(".remarks").innerText(), /feed that it never reached/);
            });
        });

        await t.test("is said to be drawn in XYZ alone if it has two", () => {
            writeHelixReport("five", 10, (step) => ` C${step}`);
            return open("five.html", async (page) => {
                assert.match(
                    await page.locator(".axes-notice").innerText(),
                    /only X, Y and Z.*moves A and C/,
                );
            });
        });
    }));

test("without WebGL", (t) =>
    inBrowser(["--disable-3d-apis", "--disable-gpu"], async (open) => {
        await t.test("the figures and the plots still show", () =>
            open("smooth.html", async (page) => {
                assert.match(await page.locator(".no-view").innerText(), /WebGL/);
                assert.equal(numberIn((await figure(page, "Cutting blocks"))[0]), smoothed.output.cuts);
                const blue = await page.locator(".plot canvas").evaluateAll((canvases: HTMLCanvasElement[]) =>
                    canvases.map((canvas) => {
                        const { data } = canvas
                            .getContext("2d")!
                            .getImageData(0, 0, canvas.width, canvas.height);
                        return data.filter((red, i) => i % 4 === 0 && data[i + 2] > red + 100).length;
                    }),
                );
                assert(blue.length === 5 && blue.every((pixels) => pixels > 100), String(blue));
            }),
        );

        await t.test("a simulation is shown in the program's units", () => {
            hodo("simulate", join(samples, "rib-inch.nc"), "--json", "time.json", "--html", "time.html");
            const { seconds } = JSON.parse(read("time.json")) as { seconds: number };
            return open("time.html", async (page) => {
                const parts = (await figure(page, "Cycle time"))[0].split("min").map(numberIn);
                assert(Math.abs(parts.reduce((minutes, rest) => 60 * minutes + rest) - seconds) <= 0.5);
                assert.match(await page.locator(".plot", { hasText: "Feed" }).innerText(), /in\/min/);
            });
        });

        await t.test("a comparison of methods has the rows of the JSON", () => {
            hodo("compare", hostileName, "--json", "methods.json", "--html", "methods.html");
            const { linear, methods } = JSON.parse(read("methods.json")) as {
                linear: { cuts: number };
                methods: { cuts: number }[];
            };
            return open("methods.html", async (page) => {
                const cuts = (await page.locator(".comparison td:nth-child(4)").allInnerTexts()).map(
                    numberIn,
                );
                assert.deepEqual(
                    [cuts[0], ...cuts.slice(2)],
                    [linear, ...methods].map((row) => row.cuts),
                );
            });
        });

        await t.test("programs that do not match, or do not move, are still shown", async () => {
            writeFileSync(join(scratch, "idle.nc"), "G21\nM5\nM2\n");
            hodo("compare", hostileName, "idle.nc", "--html", "strangers.html");
            await open("strangers.html", async (page) => {
                assert.match(await page.locator("h1").innerText(), /cannot be matched/);
                await goToLine(page, 84);
                assert.equal(await currentLine(page, "before"), 84);
            });
            hodo("smooth", "idle.nc", "--html", "idle.html");
            await open("idle.html", async (page) => {
                await page.getByRole("button", { name: "Time" }).click();
                await page.locator(".u-over").first().hover();
                assert.doesNotMatch(await page.locator("main").innerText(), /NaN|Infinity|undefined/);
            });
        });

        await t.test("the plots of a long program open on a few seconds", () => {
            hodo("simulate", join(samples, "finish3d.nc"), "--html", "long.html");
            return open("long.html", async (page) => {
                const seconds = (await plotSpan(page)) / (2000 / 60);
                assert(seconds > 2 && seconds < 5, String(seconds));
            });
        });

        await t.test("vibration is plotted where it arises: after a corner, and not long before it", () => {
            const legs = ["G1 X0 Y0 Z0 F3000", "X60", "X60.5", "Y0.5", "Y60"];
            writeFileSync(join(scratch, "corner.nc"), `G21 G90\nG0 X0 Y0 Z1\n${legs.join("\n")}\nM2\n`);
            hodo("simulate", "corner.nc", "-c", "grbl", "--json", "corner.json", "--html", "corner.html");
            const { rms_um } = (JSON.parse(read("corner.json")) as { vibration: { rms_um: number } })
                .vibration;
            return open("corner.html", async (page) => {
                const shown = numberIn((await figure(page, "Modelled vibration"))[0]);
                assert(Math.abs(shown - rms_um) < 0.051, `${shown}, ${rms_um}`);
                const plottedAt = async (line: number): Promise<number> => {
                    await goToLine(page, line);
                    return numberIn(
                        await page.locator(".plot", { hasText: "Vibration" }).locator(".values").innerText(),
                    );
                };
                const [afterCorner, longBefore] = [await plottedAt(6), await plottedAt(4)];
                assert(afterCorner > shown && longBefore < afterCorner / 5, `${afterCorner}, ${longBefore}`);
            });
        });

        await t.test("what got worse is shown as plainly as what got better", () => {
            hodo("compare", "out.nc", hostileName, "--html", "worse.html");
            return open("worse.html", async (page) => {
                const more = Math.round(100 * (smoothed.input.cuts / smoothed.output.cuts - 1));
                assert.match(
                    await page.locator(".verdict p").innerText(),
                    new RegExp(`${more}% more cutting blocks`),
                );
                assert.match((await figure(page, "Cutting blocks"))[1], new RegExp(`${more}% more`));
            });
        });

        await t.test("two programs that stray apart are out of tolerance", () => {
            writeFileSync(
                join(scratch, "nicked.nc"),
                wave.map((text, i) => (i === 99 ? "G1 X24.000 Y4.500" : text)).join("\n"),
            );
            hodo("compare", hostileName, "nicked.nc", "--html", "pair.html");
            return open("pair.html", async (page) => {
                assert.match(await page.locator("h1").innerText(), /^Out of tolerance/);
                assert.equal(await currentLine(page, "after"), 100);
            });
        });
    }));
