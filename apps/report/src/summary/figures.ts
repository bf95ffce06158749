import { type Child, element } from "../dom.ts";
import type { SimulationData } from "../model/data.ts";
import type { Model } from "../model/model.ts";
import { count, duration, fileSize, percent, rounded } from "../units.ts";
import { changeOf, measures } from "./measures.ts";

const kinkMeaning = "Turns of 3 to 30 degrees between two cutting blocks: the facets that show in a finish.";

function tile(name: string, value: string, ...remark: Child[]): HTMLElement {
    return element(
        "div",
        "figure",
        element("dt", "", name),
        element("dd", "value", value),
        element("dd", "remark", ...remark),
    );
}

function changeBadge(share: number, less = "less"): Child {
    if (share === 0) return undefined;
    const size = Number.isFinite(share) ? `${percent(share)} ` : "";
    return element("b", share < 0 ? "badge better" : "badge worse", `${size}${share < 0 ? less : "more"}`);
}

function tilesOfChange({ data, units }: Model): Child[] {
    const [before, after] = data.programs;
    const earlier = data.command === "compare-programs" ? "A:" : "was";
    const changes = measures.map(({ name, meaning = "", less, noun, of, words, noise }) => {
        const [was, is] = [of(before), of(after)];
        if (was === null || is === null) return undefined;
        const share = changeOf(was, is, noise);
        const node = tile(
            name,
            words(is, units),
            `${earlier} ${words(was, units)} `,
            changeBadge(share, less),
        );
        node.classList.toggle("worse", share > 0);
        node.title = meaning;
        if (noun === "time" && data.time_caveat) node.append(element("dd", "remark", data.time_caveat));
        return node;
    });
    const { deviation } = data;
    const fileSizes = changeOf(before.bytes, after.bytes, 0);
    return [
        deviation &&
            tile(
                "Largest deviation",
                units.bound(deviation.max_mm),
                `of ${units.tolerance(deviation.tolerance_mm)} allowed`,
            ),
        ...changes,
        tile(
            "File size",
            fileSize(after.bytes),
            `${earlier} ${fileSize(before.bytes)} `,
            changeBadge(fileSizes),
        ),
    ];
}

function tilesOfSimulation({ data, units }: Model, simulation: SimulationData): Child[] {
    const [{ seconds, cuts, kinks, vibration_rms_um }] = data.programs;
    const part = (name: string, spent: number): HTMLElement =>
        tile(name, duration(spent), `${percent(seconds > 0 ? spent / seconds : 0)} of the cycle`);
    return [
        tile(
            "Cycle time",
            duration(seconds),
            simulation.dwell_seconds > 0 && `with ${duration(simulation.dwell_seconds)} of dwell`,
        ),
        part("Cutting", simulation.cutting_seconds),
        part("Rapids", simulation.rapid_seconds),
        tile(
            "Peak acceleration",
            `${rounded(Math.max(...simulation.peak_accel_mm_s2) / units.mm)} ${units.name}/s²`,
            simulation.planner === "controller" ? "on one axis, corners apart" : "on one axis",
        ),
        vibration_rms_um !== null &&
            tile(
                "Modelled vibration",
                units.fineLength(vibration_rms_um),
                `for ${simulation.vibration?.modes}`,
            ),
        Object.assign(tile("Cutting blocks", count(cuts), `with ${count(kinks)} kinks`), {
            title: kinkMeaning,
        }),
    ];
}

export function headlineFigures(model: Model): HTMLElement {
    const { simulation } = model.data;
    return element(
        "dl",
        "figures",
        ...(simulation ? tilesOfSimulation(model, simulation) : tilesOfChange(model)),
    );
}
