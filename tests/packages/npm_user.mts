// A user of the installed package. npm.sh compiles this against the package's own types.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";

import { compare, HodoError, simulate, smooth, verify } from "hodo";

const sample = (name: string): string => readFileSync(`${process.env.SAMPLES}/${name}`, "utf8");
const rib = sample("rib-inch.nc");

/** The same figures, but for the texts and for the last digits, which depend on the maths library. */
function assertAlike(ours: unknown, commands: unknown, place: string): void {
    if (typeof commands === "number")
        assert(Math.abs(Number(ours) - commands) <= 1e-6 * Math.abs(commands), place);
    else if (typeof commands !== "object" || commands === null)
        assert.equal(typeof ours, typeof commands, place);
    else
        for (const [key, value] of Object.entries(commands))
            assertAlike((ours as Record<string, unknown>)[key], value, `${place}.${key}`);
}

await test("smooth gives the command's figures", async () => {
    const { text, figures } = await smooth(sample("mould.nc"), { controller: "grbl" });
    writeFileSync("imported.nc", text);
    assertAlike(figures, JSON.parse(readFileSync("figures.json", "utf8")), "figures");
});

await test("options take JavaScript's own types, and the other tasks work", async () => {
    const machine = sample("machines/grbl-console.txt");
    const { text, figures } = await smooth(rib, {
        machine,
        tolerance: 0.05,
        accel: [90, 80, 70],
        set: { helices: false },
        dropMoveComments: true,
    });
    assert.equal(figures.controller, "grbl");
    assert((await verify(rib, text, { machine, tolerance: 0.05 })).passed);
    assert(!(await verify(rib, text, { tolerance: 0.001 })).passed);
    assert(
        (await simulate(rib, { planner: "stop" })).figures.seconds > (await simulate(rib)).figures.seconds,
    );
    assert("other" in (await compare(rib, { other: text })).figures);
});

await test("a failure names the option as JavaScript does", async () => {
    await assert.rejects(
        smooth(rib, { maxSlowdown: -1 }),
        (error) => error instanceof HodoError && /^maxSlowdown: /.test(error.message),
    );
    await assert.rejects(smooth(rib, { controller: "grbl", emit: "spline" }), /emit: "arcs"/);
    await assert.rejects(smooth(rib, { tolerance: NaN }), HodoError);
    // @ts-expect-error: the types know the choices
    await assert.rejects(smooth(rib, { goal: "fast" }), /not one of/);
});

await test("an exception from onProgress stops the job", async () => {
    const onProgress = (): void => assert.fail("enough");
    await assert.rejects(smooth(sample("mould.nc"), { onProgress }), /enough/);
});
