import { button, card, type Child, element, table } from "../dom.ts";
import type { Advice, ComparisonRow, LeftAlone, Remark } from "../model/data.ts";
import type { Model } from "../model/model.ts";
import { count, duration, fileSize, percent, plural, rounded, sentence } from "../units.ts";

/** Takes every view to a line of the first program. */
function lineLink(model: Model, first: number, last = first): HTMLElement {
    const go = (): void => {
        model.goToLine(model.programs[0], first);
        link.closest(".report")?.querySelector(".listings")?.scrollIntoView({ block: "nearest" });
    };
    const link = button(last > first ? `${first}–${last}` : String(first), go, "line-link");
    return link;
}

export function remarksCard(model: Model, title: string, remarks: Remark[]): Child {
    const items = remarks.map(({ line, message, count: times }) =>
        element(
            "li",
            "",
            line > 0 && element("span", "", "Line ", lineLink(model, line), ": "),
            message,
            times > 1 && ` (${count(times)} times)`,
        ),
    );
    return items.length > 0 && card("remarks", title, element("ul", "", ...items));
}

export function adviceCard({ data }: Model, follow?: (advice: Advice) => void): Child {
    const items = data.advice.map((advice) =>
        element(
            "li",
            "",
            element("span", "", sentence(advice.text)),
            follow && button("Apply", () => follow(advice)),
        ),
    );
    return items.length > 0 && card("advice", "What would help", element("ul", "", ...items));
}

function leftAloneItem(model: Model, { reason, cuts, lines: places }: LeftAlone): HTMLElement {
    const links = places.map(([first, last]) => lineLink(model, first, last));
    const rest = links.splice(6);
    const more = button(
        `${rest.length} more`,
        () => {
            more.replaceWith(...rest);
        },
        "more",
    );
    return element(
        "li",
        "",
        element("div", "", element("span", "reason", reason), element("span", "hint", plural(cuts, "block"))),
        element(
            "div",
            "places",
            element("span", "hint", places.length < 100 ? "Lines" : "First at lines"),
            ...links,
            rest.length > 0 && more,
        ),
    );
}

export function leftAloneCard(model: Model): Child {
    const { command, left_alone, programs } = model.data;
    if (command === "simulate" || command === "compare-programs") return undefined;
    const cuts = left_alone.reduce((sum, each) => sum + each.cuts, 0);
    const summary = cuts
        ? `${plural(cuts, "cutting block")} (${percent(cuts / programs[0].cuts)}) came out as they went in. `
        : "No cutting block had to be passed over. ";
    return card(
        "left-alone",
        "Left alone, and why",
        element("p", "hint", summary, "Rapids and all other lines are always copied."),
        element("ul", "", ...left_alone.map((each) => leftAloneItem(model, each))),
    );
}

export function timeCard(model: Model): Child {
    const { simulation } = model.data;
    if (!simulation) return undefined;
    const lines = simulation.slowest.map(({ lines: [first, last], lost_seconds }) => [
        lineLink(model, first, last),
        duration(lost_seconds),
    ]);
    const causes = simulation.causes.map(({ reason, seconds }) => [
        element("div", "reason", reason),
        duration(seconds),
    ]);
    const tools = simulation.tools.map(({ tool, seconds }) => [
        tool === null ? "None named" : `T${tool}`,
        duration(seconds),
    ]);
    return card(
        "time",
        "Where the time goes",
        causes.length > 0 && table(["Cause", "Time lost"], causes),
        lines.length > 0 && table(["Lines", "Lost against the programmed feed"], lines),
        table(["Tool", "Time"], tools),
    );
}

export function comparisonCard({ data: { rows, command }, units }: Model): Child {
    if (!rows) return undefined;
    const optional = (value: number | null, words: (value: number) => string): string =>
        value === null ? "–" : words(value);
    const columns: [string, (row: ComparisonRow) => Child][] = [
        [
            "Path",
            ({ name, shown }) =>
                element("span", "", name, shown && element("b", "badge shown", "shown below")),
        ],
        ["Tolerance", (row) => optional(row.tolerance_mm, (mm) => units.length(mm))],
        ["PH pieces", (row) => optional(row.ph_pieces, count)],
        ["Blocks", (row) => count(row.cuts)],
        ["Size", (row) => fileSize(row.bytes)],
        ["Deviation", (row) => optional(row.max_deviation_mm, (mm) => units.bound(mm))],
        ["Kinks", (row) => count(row.kinks)],
        [
            `Peak curvature, 1/${units.name}`,
            (row) => (row.curvature_is_estimate ? "~" : "") + rounded(row.peak_curvature_per_mm * units.mm),
        ],
        ["On the controller", (row) => duration(row.seconds)],
        ["Under jerk limits", (row) => duration(row.jerk_limited_seconds)],
    ];
    if (command === "compare-programs") columns.splice(1, 2);
    return card(
        "comparison",
        command === "compare-programs" ? "Side by side" : "Every method against the linear path",
        table(
            columns.map(([heading]) => heading),
            rows.map((row) => columns.map(([, cell]) => cell(row))),
        ),
        element(
            "p",
            "hint",
            "Under jerk limits a program of blocks stops at the end of each, and a PH spline runs through; your ",
            "controller's own time is in the column before. A curvature with ~ is estimated from the turns between blocks.",
        ),
    );
}
