import { button, buttonGroup, checkBox, choice, dropDown, element, fill, labelled } from "../dom.ts";
import type { Model, Program } from "../model/model.ts";
import { axesNotice, axisWords } from "./axes.ts";
import type { Colouring } from "./colours.ts";
import { viewpoints } from "./lens.ts";
import { Viewport, type ViewSettings } from "./viewport.ts";

const moveNames = ["", "Rapid", "Straight", "Arc", "Spline"];

/** Says where the cursor is. */
function readout(model: Model): HTMLElement {
    const node = element("div", "readout");
    const { units } = model;
    const { track } = model.subject;
    const item = (name: string, value: string): HTMLElement =>
        element("span", "", element("b", "", name), ` ${value}`);
    model.cursor.watch(({ common }) => {
        const spot = track.spotAt(common);
        const point = track.pointAt(spot);
        const drawnOff = track.pointAt(spot, 2).map((value, axis) => value - point[axis]);
        const isExact = model.subject.data.path.has_every_block;
        // The drawing's own chords may add to a distance, which the bound then corrects.
        const sampled = isExact ? Math.hypot(...drawnOff) : (track.deviation?.[spot.index] ?? 0);
        const deviation = Math.min(sampled, model.data.deviation?.max_mm ?? 0);
        fill(
            node,
            ...axisWords(model, spot).map(([letter, value]) => item(letter, value)),
            item(
                moveNames[track.move(spot.index)],
                track.isCut(spot.index) ? units.feed(track.feed[spot.index]) : "",
            ),
            track.deviation && item("Deviation", `about ${units.length(Number(deviation.toPrecision(2)))}`),
        );
    });
    return node;
}

function heightSlider(viewport: Viewport): HTMLElement {
    const input = Object.assign(element("input"), {
        type: "range",
        min: "0",
        max: "1",
        step: "0.002",
        value: "1",
    });
    input.addEventListener("input", () => {
        viewport.change({ height: input.valueAsNumber });
    });
    return labelled("Height", input);
}

function topBar(model: Model, viewport: Viewport): HTMLElement {
    const { programs, worst } = model;
    const views = Object.entries(viewpoints).map(([name, direction]) =>
        button(name, () => {
            viewport.lookFrom(direction);
        }),
    );
    const sets = programs.map((program): [string, Program[]] => [program.title, [program]]);
    const showWorst = (common: number): void => {
        model.cursor.set({ common });
        // Close enough that the deviation spans some pixels, however it is magnified.
        viewport.closeUp(
            Math.max(
                60 * (model.data.deviation?.tolerance_mm ?? 0),
                12 * (model.data.deviation?.max_mm ?? 0) * viewport.settings.magnification,
            ),
        );
    };
    return element(
        "div",
        "toolbar",
        programs.length > 1 &&
            choice("Show", [...sets, ["Both", programs]], programs, (shown) => {
                viewport.change({ shown });
            }),
        buttonGroup("View", ...views),
        worst !== undefined &&
            button(
                "Worst spot",
                () => {
                    showWorst(worst);
                },
                "accent",
            ),
    );
}

function bottomBar(model: Model, viewport: Viewport): HTMLElement {
    const { settings } = viewport;
    const matched = model.subject.track.deviation !== undefined;
    const colourings: [string, Colouring][] = [
        ["Program", "program"],
        ["Feed", "feed"],
        ["Block type", "move"],
    ];
    if (matched) colourings.unshift(["Deviation", "deviation"]);
    const factors = [1, 10, 50, 200].map((factor): [string, number] => [
        factor > 1 ? `× ${factor}` : "True size",
        factor,
    ]);
    const setter =
        <Key extends keyof ViewSettings>(key: Key) =>
        (value: ViewSettings[Key]): void => {
            viewport.change({ [key]: value });
        };
    return element(
        "div",
        "toolbar",
        dropDown("Colour", colourings, settings.colouring, setter("colouring")),
        matched && dropDown("Magnify", factors, settings.magnification, setter("magnification")),
        checkBox("Block ends", settings.dots, setter("dots")),
        checkBox("Rapids", settings.rapids, setter("rapids")),
        heightSlider(viewport),
    );
}

/** The 3D view with its controls, or a sentence that says why there is none. */
export function viewerPanel(model: Model, signal: AbortSignal): HTMLElement {
    const panel = element("section", "viewer");
    if (model.programs.some(({ track }) => track.size < 2)) {
        fill(panel, element("p", "no-view", "There is no tool path to draw."));
        return panel;
    }
    const context = element("canvas").getContext("webgl2", { antialias: true });
    if (!context) {
        const excuse =
            "This browser has no WebGL 2, which the 3D view needs. The figures, plots and G-code work without it.";
        const { worst } = model;
        const toWorst =
            worst !== undefined &&
            element(
                "div",
                "toolbar",
                button("Worst spot", () => model.cursor.set({ common: worst }), "accent"),
            );
        fill(panel, toWorst, element("p", "no-view", excuse), readout(model));
        return panel;
    }
    const { track } = model.subject;
    let rapids = 0;
    for (let i = 1; i < track.size; ++i) if (!track.isCut(i)) ++rapids;
    const settings: ViewSettings = {
        shown: model.programs,
        colouring: track.deviation ? "deviation" : model.programs.length > 1 ? "program" : "feed",
        magnification: 1,
        // Many of either would hide the cuts.
        dots: model.programs[0].data.cuts < 600,
        rapids: rapids < 60,
        height: 1,
    };
    const viewport = new Viewport(model, settings, context, signal);
    const stage = element("div", "stage", viewport.node, readout(model));
    fill(panel, topBar(model, viewport), axesNotice(model), stage, bottomBar(model, viewport));
    return panel;
}
