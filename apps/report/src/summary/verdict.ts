import { type Child, element } from "../dom.ts";
import type { SimulationData } from "../model/data.ts";
import type { Model } from "../model/model.ts";
import { duration, listed, percent, plural } from "../units.ts";
import { changeOf, measures } from "./measures.ts";

interface Verdict {
    tone: "good" | "mixed" | "bad" | "plain";
    headline: string;
    detail: string;
}

/** Such as "has 78% fewer cutting blocks, but 2% more time on grbl". */
function gains({ data }: Model): string {
    const [before, after] = data.programs;
    const where = data.controller.planner_is_modelled ? data.controller.name : "a generic controller";
    const [better, same, worse]: string[][] = [[], [], []];
    for (const { of, noun, less, noise } of measures) {
        const [was, is] = [of(before), of(after)];
        if (was === null || is === null) continue;
        const share = changeOf(was, is, noise);
        const what = noun === "time" ? `time on ${where}` : noun;
        if (share < 0) better.push(`${percent(share)} ${less} ${what}`);
        else if (share > 0) worse.push(`${Number.isFinite(share) ? `${percent(share)} ` : ""}more ${what}`);
        else if (noun === "time") same.push(`the same ${what}`);
    }
    return [[...better, ...same], worse]
        .filter(({ length }) => length > 0)
        .map(listed)
        .join(", but ");
}

/** Whether the second program is better, by the figures that have changed enough to matter. */
function balanceOf({ data }: Model): { tone: Verdict["tone"]; words: string } {
    const [before, after] = data.programs;
    const [better, worse]: string[][] = [[], []];
    for (const { of, noun, less, noise, matters } of measures) {
        const [was, is] = [of(before), of(after)];
        const share = was === null || is === null ? 0 : changeOf(was, is, noise);
        if (share <= -matters) better.push(`${less} ${noun}`);
        if (share >= matters) worse.push(`more ${noun}`);
    }
    if (worse.length === 0)
        return better.length > 0
            ? { tone: "good", words: "and better" }
            : { tone: "plain", words: "with no real change" };
    if (better.length === 0) return { tone: "bad", words: "but worse" };
    return { tone: "mixed", words: `but a trade of ${listed(better)} for ${listed(worse)}` };
}

function ofSmoothing(model: Model): Verdict {
    const { data, units } = model;
    const { max_mm = 0, tolerance_mm = 0 } = data.deviation ?? {};
    if (max_mm === 0 && data.programs[0].cuts === data.programs[1].cuts)
        return {
            tone: "plain",
            headline: "The path is unchanged",
            detail: `The new program has ${gains(model)}.`,
        };
    const bound = units.bound(max_mm);
    if (max_mm > tolerance_mm)
        return {
            tone: "bad",
            headline: "Out of tolerance",
            detail: `The new path strays by up to ${bound}.`,
        };
    const { tone, words } = balanceOf(model);
    return {
        tone,
        headline: `Within tolerance, ${words}`,
        detail: `The new program is never more than ${bound} from the original path. It has ${gains(model)}.`,
    };
}

function ofTwoPrograms(model: Model): Verdict {
    const { deviation, differences } = model.data;
    const detail = `B has ${gains(model)}.`;
    if (!deviation)
        return { tone: "plain", headline: "These programs cannot be matched move for move", detail };
    const bound = model.units.bound(deviation.max_mm);
    if (deviation.max_mm > deviation.tolerance_mm)
        return { tone: "bad", headline: `Out of tolerance: B is up to ${bound} from A's path`, detail };
    if (differences.length > 0)
        return { tone: "bad", headline: `The paths agree within ${bound}, but the programs differ`, detail };
    const { tone, words } = balanceOf(model);
    return {
        tone,
        headline: `Within tolerance, ${words}`,
        detail: `B is never more than ${bound} from A's path. ${detail}`,
    };
}

function ofSimulation({ data }: Model, simulation: SimulationData): Verdict {
    const time = duration(data.programs[0].seconds);
    const controller = data.controller.planner_is_modelled ? data.controller.name : "a generic controller";
    const caveat = data.time_caveat && ` (${data.time_caveat})`;
    if (simulation.planner === "controller")
        return {
            tone: "plain",
            headline: `This program takes ${time} on ${controller}${caveat}`,
            detail: `It cuts at the programmed feed for ${percent(simulation.share_at_feed)} of the time.`,
        };
    const how = simulation.planner === "stop" ? "stopping at the end of every block" : "along the PH spline";
    return {
        tone: "plain",
        headline: `Under jerk limits this program takes ${time}, ${how}${caveat}`,
        detail: `On ${controller}, which does not plan that way, it takes ${duration(simulation.controller_seconds)}.`,
    };
}

function verdictOf(model: Model): Verdict {
    const { command, simulation } = model.data;
    if (simulation) return ofSimulation(model, simulation);
    return command === "compare-programs" ? ofTwoPrograms(model) : ofSmoothing(model);
}

export function verdictBanner(model: Model, beside: Child): HTMLElement {
    const { tone, headline, detail } = verdictOf(model);
    const warnings = model.data.warnings.length;
    const caution =
        warnings > 0 &&
        element("b", "caution", ` Read the ${plural(warnings, "warning")} below before you cut.`);

    const sign = element("i", "sign", { good: "✓", mixed: "±", bad: "!", plain: "i" }[tone]);
    sign.setAttribute("aria-hidden", "true");
    const words = element("div", "", element("h1", "", headline), element("p", "", detail, caution));
    return element("section", `verdict ${tone}`, sign, words, beside);
}
