import threeLicence from "three-licence";
import uplotLicence from "uplot-licence";

import { element } from "../dom.ts";
import type { Model, Program } from "../model/model.ts";
import { count, rounded, sentence } from "../units.ts";
import { measures } from "./measures.ts";

function thinningOf({ data, listing, title }: Program, { units, worst }: Model): string | undefined {
    const { thinned_to_mm, has_every_block } = data.path;
    const parts = [
        thinned_to_mm > 0 && `drawn to within ${units.length(thinned_to_mm)}`,
        !has_every_block && "only some block ends are shown",
        listing.line.length < listing.totalLines &&
            `${count(listing.line.length)} of ${count(listing.totalLines)} lines are listed`,
    ].filter((part) => part !== false);
    const kept = worst === undefined || data.path.has_every_block ? "" : ", in full about the worst spot";
    return parts.length > 0 ? `${title}: ${parts.join(", ")}${kept}.` : undefined;
}

/** Says so if the views show less than the whole programs. */
export function thinningNotice(model: Model): HTMLElement | false {
    const notices = model.programs.flatMap((program) => thinningOf(program, model) ?? []);
    const text = `${notices.join(" ")} A thinned stretch shows its peak deviation and curvature, and the figures count everything.`;
    return (
        notices.length > 0 && element("p", "hint thinned", element("b", "", "Thinned for display. "), text)
    );
}

export function footer({ data, subject }: Model): HTMLElement {
    const { name, origin, planner_is_modelled } = data.controller;
    const { period_s, slice_s } = subject.data.profile;
    const model = planner_is_modelled
        ? `a model of ${name}'s own planner`
        : "a generic model, not this controller's own planner";
    const facts = [
        ...data.notes.map(sentence),
        `Controller: ${name} (${origin}). Its times come from ${model}, and are only as good as the machine limits given.`,
        data.programs.length > 1 &&
            subject.data.roughness_um === null &&
            "There is no figure for the roughness, which needs passes that lie side by side on one surface.",
        data.deviation &&
            "The largest deviation is a bound on the whole path as written, not a sample. The colours and the cursor show the distance at single points.",
        `Motion is sampled every ${rounded(1000 * period_s)} ms and plotted in slices of ${rounded(1000 * slice_s)} ms. ` +
            ((data.simulation?.planner ?? "controller") === "controller"
                ? "The controller turns and accelerates in steps, so acceleration and jerk are averages over 10 ms or one sample, of all axes together."
                : "Acceleration and jerk are those of all axes together."),
        ...measures.map(
            ({ name, meaning, of }) =>
                meaning &&
                of(subject.data) !== null &&
                `${name}: ${meaning[0].toLowerCase()}${meaning.slice(1)}`,
        ),
        "A kink is a turn of 3 to 30 degrees between two cutting blocks. The curvature of straight blocks is estimated from the turns at their ends.",
    ];
    const licence = (library: string, text: string): HTMLElement =>
        element("pre", "", `${library}\n\n${text}`);
    return element(
        "footer",
        "",
        element("h2", "", "Notes"),
        element("ul", "", ...facts.map((fact) => fact && element("li", "", fact))),
        element(
            "details",
            "",
            element("summary", "", `Made by hodo ${data.version} with three.js and uPlot. Licences`),
            licence("three.js", threeLicence),
            licence("uPlot", uplotLicence),
        ),
    );
}
