import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import type { Page } from "playwright-core";

import type { Point } from "../../apps/report/src/model/track.ts";
import { Chord, cutHeights, type Grid } from "../../apps/report/src/surface/heights.ts";
import { type Tool, toolHints, toolOf } from "../../apps/report/src/surface/tools.ts";
import { wallHeights } from "../../apps/report/src/surface/wall.ts";
import { goToLine, hodo, inBrowser, numberIn, scratch, surfaceDrawn } from "./support.ts";

const grid: Grid = { left: -3, top: 3, pitch: 0.25, columns: 24, rows: 24 };

/** A tangle of passes, with a level move and a plunge among them. */
const tangle: Point[] = [
    ...Array.from({ length: 30 }, (_, i): Point => [
        2.5 * Math.sin(1.7 * i),
        2.5 * Math.cos(0.9 * i),
        0.4 * Math.sin(2.3 * i),
    ]),
    [1, 1, 0],
    [1, -1, 0],
    [1, -1, -0.5],
];
const tangleChords = (): Chord[] => tangle.slice(1).map((to, i) => new Chord(tangle[i], to));

/** The definition: the lowest that the tool's underside is over a point, of many places along the path. */
function lowestOfSamples({ diameter, corner }: Tool, x: number, y: number): number {
    let lowest = Infinity;
    for (let i = 1; i < tangle.length; ++i)
        for (let step = 0; step <= 1000; ++step) {
            const at = (axis: number): number =>
                tangle[i - 1][axis] + (step / 1000) * (tangle[i][axis] - tangle[i - 1][axis]);
            const out = Math.max(0, Math.sqrt((x - at(0)) ** 2 + (y - at(1)) ** 2) - (diameter / 2 - corner));
            if (out <= corner) lowest = Math.min(lowest, at(2) + corner - Math.sqrt(corner ** 2 - out ** 2));
        }
    return lowest;
}

for (const [shape, corner, slack] of [
    ["ball", 1.13, 1e-4],
    ["bull", 0.4, 2e-4],
    ["flat", 0, 1e-3],
] as const)
    test(`a ${shape} tool leaves the lowest that it reaches`, () => {
        const tool = { diameter: 2.26, corner };
        cutHeights(tangleChords(), tool, grid).forEach((height, i) => {
            const sampled = lowestOfSamples(tool, -3 + 0.25 * (i % 25), 3 - 0.25 * Math.floor(i / 25));
            assert(
                height === sampled || (height < sampled + 1e-6 && height > sampled - slack),
                `${i}: ${height}, ${sampled}`,
            );
        });
    });

test("a wall stands a radius from the passes at or below it, and hides what is behind it", () => {
    const passes = [
        new Chord([-9, -0.9, 0], [9, 0.9, 0]),
        new Chord([9, -0.5, -2], [-9, -0.5, -2]),
        new Chord([-9, 5, -2], [9, 5, -2]),
        new Chord([2, -3, 2], [2, 1, 2]),
    ];
    const heights = wallHeights(
        passes,
        { diameter: 2, corner: 0 },
        { x: 0, y: 0, z: 0, east: 0, north: 1 },
        grid,
    );
    const wallY = (x: number, z: number): number => -heights[4 * (3 - z) * 25 + 4 * (x + 3)];
    assert.equal(wallY(0, -3), -Infinity);
    assert.equal(wallY(2, -1), 0.5);
    assert(Math.abs(wallY(2, 1) - (0.2 + Math.hypot(1, 0.1))) < 1e-12);
    assert(Math.abs(wallY(2.5, 2) - (1 + Math.sqrt(0.75))) < 1e-12);
});

test("a tool's size and shape are read from comments", () => {
    const cases: [string[], number, [number, number] | undefined][] = [
        [["(T1 D=6. CR=0. - flat end mill)", "(T2 D=4. CR=2. - ZMIN=-3. - ball end mill)"], 1, [4, 2]],
        [["(T2 D=0.5 CR=0.125 - BULLNOSE END MILL)"], 25.4, [12.7, 3.175]],
        [["(Relief, 3 mm ball nose)"], 25.4, [3, 1.5]],
        [["(1/8 PLYWOOD, 1/16 END MILL)"], 1, [1.5875, 0]],
        [['(Bit diameter: 1/4")'], 1, [6.35, 0]],
        [["(Tool: Ball Nose (0.25 inch))"], 1, [6.35, 3.175]],
        [["T2 M6 (10. END_MILL_SPHER DIA. 10.)"], 1, [10, 5]],
        [["(Pocket and four 8 mm dia holes, 6 mm end mill)"], 1, [6, 0]],
        [["(Stock diameter 50)", "(Endmill, 2mm)"], 1, [2, 0]],
        [[";torus_radius = 0.2", ";shape = ToroidalCutter", ";tool_radius = 1.0"], 1, [2, 0.2]],
        [["(Roughing 2)", "(T3 D=8)"], 1, undefined],
    ];
    for (const [texts, mmPerUnit, wanted] of cases) {
        const hints = toolHints(
            texts.map((text) => ({ tool: 2, text })),
            2,
            mmPerUnit,
        );
        const tool = hints.diameter === undefined ? undefined : toolOf(hints, hints.diameter, false);
        assert.deepEqual(tool && [tool.diameter, tool.corner], wanted, texts.join());
    }
});

/** Chords of 0.8 mm on a radius of 40 mm, which sag by 2 µm. */
function facetedArc(): [string, string][] {
    return Array.from({ length: 41 }, (_, i) => [
        (40 * Math.sin((i - 20) / 50)).toFixed(4),
        (40 * Math.cos((i - 20) / 50) - 40).toFixed(4),
    ]);
}

function writeReportOf(name: string, comment: string, moves: string[], ...flags: string[]): void {
    writeFileSync(join(scratch, `${name}.nc`), [comment, "G21 G90 G17 F900", ...moves, "M2\n"].join("\n"));
    hodo("smooth", `${name}.nc`, "--controller", "generic", "--html", `${name}.html`, ...flags);
}

/** How often the brightness jumps along a row of a picture, as the median of several rows. */
async function edgesIn(page: Page, role: string): Promise<number> {
    await surfaceDrawn(page);
    return page.locator(`.cut.${role} canvas`).evaluate((canvas: HTMLCanvasElement) => {
        const counts = [0.21, 0.3, 0.42, 0.5, 0.63].map((share) => {
            const { data } = canvas.getContext("2d")!.getImageData(0, share * canvas.height, canvas.width, 1);
            let edges = 0;
            for (let x = 3; x < canvas.width; ++x)
                if (Math.abs(data[4 * x] - data[4 * (x - 3)]) > 25) [edges, x] = [edges + 1, x + 5];
            return edges;
        });
        return counts.sort((a, b) => a - b)[2];
    });
}

async function assertFacetsAreGone(page: Page, wanted: number): Promise<void> {
    const edges = await edgesIn(page, "before");
    assert(Math.abs(edges - wanted) <= 2, `${edges} edges`);
    assert.equal(await edgesIn(page, "after"), 0);
}

test("the surface view", (t) =>
    inBrowser(["--disable-3d-apis", "--disable-gpu"], async (open) => {
        const passes = Array.from({ length: 50 }, (_, pass) => [
            "G0 Z5",
            `G0 X${facetedArc()[0][0]} Y${0.3 * pass}`,
            ...facetedArc().map(([x, z]) => `G1 X${x} Z${z}`),
        ]);
        writeReportOf("vault", "(T1 D=4 CR=2 - ball end mill)", passes.flat());
        await open("vault.html", async (page) => {
            const picture = async (): Promise<string> => {
                await surfaceDrawn(page);
                return page
                    .locator(".cut.before canvas")
                    .evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
            };

            await t.test("follows the cursor", async () => {
                await goToLine(page, 2 + 43 * 25 + 23);
                await picture();
                assert.match(await page.locator(".place").innerText(), /X -0\.400, Y 7\.500/);
            });

            await t.test("draws facets of 2 µm, and none in the smoothed twin", async () => {
                await assertFacetsAreGone(page, 12 / 0.8);
                await page.getByRole("button", { name: "Look closer" }).click();
                await assertFacetsAreGone(page, 6 / 0.8);
            });

            await t.test("takes the tool from the comments, and lets it be changed", async () => {
                assert.equal(await page.getByLabel("Diameter").inputValue(), "4");
                const pictures = new Set([await picture()]);
                await page.getByLabel("Diameter").fill("1");
                await page.keyboard.press("Enter");
                pictures.add(await picture());
                for (const shape of ["Flat", "Bull nose"]) {
                    await page.locator(".tool select").selectOption(shape);
                    pictures.add(await picture());
                }
                await page.getByRole("button", { name: "Zebra" }).click();
                assert.equal(pictures.add(await picture()).size, 5);
            });

            await t.test("moves the cursor to a click", async () => {
                const canvas = page.locator(".cut.after canvas");
                const { width, height } = (await canvas.boundingBox())!;
                await canvas.click({ position: { x: 0.9 * width, y: height / 2 } });
                assert(Math.abs(numberIn(await page.locator(".readout span").first().innerText()) - 2) < 0.1);
            });
        });

        await t.test("shows the chords that Grbl makes of an arc", async () => {
            const [[x, y]] = facetedArc();
            const arc = `G21 G90 F900\nG0 X${x} Y${y} Z-1\nG2 X${x.slice(1)} Y${y} R40\nM2\n`;
            writeFileSync(join(scratch, "arc.nc"), arc);
            // At $12=0.002, chords on a radius of 40 mm are 0.8 mm long.
            for (const [controller, wanted] of [
                ["grbl", 12 / 0.77],
                ["linuxcnc", 0],
            ] as const) {
                hodo("simulate", "arc.nc", "-c", controller, "--html", "arc.html");
                await open("arc.html", async (page) => {
                    for (const line of [2, 3]) await goToLine(page, line);
                    const edges = await edgesIn(page, "after");
                    assert(Math.abs(edges - wanted) <= wanted / 8, `${edges} edges on ${controller}`);
                });
            }
        });

        await t.test("shows the wall of a level cut, for the tool of --tool-diameter", () => {
            const moves = facetedArc().map(([x, y], i) => `G${i ? 1 : 0} X${x} Y${y} Z-1`);
            writeReportOf("profile", "(6 mm end mill)", moves, "--tool-diameter", "0.125in");
            return open("profile.html", async (page) => {
                assert.equal(await page.getByLabel("Diameter").inputValue(), "3.175");
                await goToLine(page, 23);
                await assertFacetsAreGone(page, 12 / 0.77);
                // The wall rises from the pass, so the cursor lies a quarter up the picture.
                const top = await page
                    .locator(".cut .spot")
                    .first()
                    .evaluate(({ style }) => style.top);
                assert(Math.abs(parseFloat(top) - 75) < 5, top);
            });
        });
    }));
