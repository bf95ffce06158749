import { buttonGroup, choice, element, signButton } from "../dom.ts";
import { clamp, interpolate, last } from "../model/columns.ts";
import { type Model, type Program, Shared } from "../model/model.ts";
import { type Axis, distanceAxis, timeAxis } from "./axis.ts";
import { Plot, type PlotWindow, type Quantity } from "./plot.ts";

const firstSeconds = 4;
const firstSlices = 150;
const fewestSlices = 100;

function quantitiesOf({ units, data }: Model): Quantity[] {
    const motion = {
        factor: 1 / units.mm,
        ends: (axis: Axis, program: Program) => axis.profileEnds(program),
    };
    const ofWhat = data.extra_axes.letters ? ", of X, Y and Z alone" : "";
    const vibration: Quantity = {
        ...motion,
        name: "Vibration",
        unit: `${units.fine.name}, modelled${ofWhat}`,
        factor: units.fine.perMicrometre,
        range: ({ profile }) => profile.vibration,
    };
    const curvature: Quantity = {
        name: "Curvature",
        unit: `1/${units.name}`,
        factor: units.mm,
        ends: (axis, program) => axis.pathEnds(program),
        range: ({ track: { curvature } }) => ({ low: curvature, mean: curvature, high: curvature }),
    };

    return [
        vibration,
        { ...motion, name: "Feed", unit: `${units.name}/min`, range: ({ profile }) => profile.feed },
        {
            ...motion,
            name: "Acceleration",
            unit: `${units.name}/s²${ofWhat}`,
            range: ({ profile }) => profile.accel,
        },
        { ...motion, name: "Jerk", unit: `${units.name}/s³${ofWhat}`, range: ({ profile }) => profile.jerk },
        ...(data.extra_axes.letters ? [] : [curvature]),
    ];
}

/**
 * A few seconds about the cursor, or enough slices to draw. It keeps to the cursor's own stroke where that is long
 * enough, since rapids and plunges would set the scales.
 */
function readableWindow({ subject, cursor }: Model, axis: Axis): PlotWindow {
    const { seconds, common } = subject.profile;
    const { slice_s } = subject.data.profile;
    const secondsAt = (place: number): number => interpolate(common, seconds, place);
    const stroke = subject.track.strokeAt(cursor.value.common).map(secondsAt);
    const [earliest, latest] = stroke[1] - stroke[0] >= fewestSlices * slice_s ? stroke : [0, last(seconds)];
    const span = Math.min(latest - earliest, Math.max(firstSeconds, firstSlices * slice_s));
    const start = clamp(secondsAt(cursor.value.common) - span / 2, earliest, latest - span);
    const [from, to] = [start, start + span].map((at) =>
        axis.placeOf(subject, interpolate(seconds, common, at)),
    );
    return to > from ? { axis, from, to } : { axis, from: 0, to: axis.length || 1 };
}

export function plotsPanel(model: Model, signal: AbortSignal): HTMLElement {
    const [distance, time] = [distanceAxis(model), timeAxis(model)];
    // Moves of extra axes alone have no length unless they are wrapped.
    const { letters, wrapping } = model.data.extra_axes;
    const window = new Shared(readableWindow(model, letters && !wrapping ? time : distance));
    const shownShare = (): number => (window.value.to - window.value.from) / window.value.axis.length || 1;
    const cursorOn = (axis: Axis): number => axis.placeOf(model.subject, model.cursor.value.common);
    const showAboutCursor = (axis: Axis, share: number): void => {
        const length = axis.length || 1;
        const span = Math.min(length, Math.max(share * length, 0.01));
        const from = clamp(cursorOn(axis) - span / 2, 0, length - span);
        window.set({ axis, from, to: from + span });
    };
    const zoomBy = (factor: number) => (): void => {
        showAboutCursor(window.value.axis, shownShare() / factor);
    };
    model.cursor.watch(() => {
        const { axis, from, to } = window.value;
        const margin = (to - from) / 50;
        if (cursorOn(axis) < from - margin || cursorOn(axis) > to + margin)
            showAboutCursor(axis, shownShare());
    });

    const axes: [string, Axis][] = [
        ["Distance", distance],
        ["Time", time],
    ];
    const bar = element(
        "div",
        "toolbar",
        element("h2", "", "Motion"),
        ...model.programs.map(
            ({ role, title }) => model.programs.length > 1 && element("span", `tag ${role}`, title),
        ),
        element("span", "hint", "The line is the mean and the band the extremes. Drag to zoom."),
        choice("Plot against", axes, window.value.axis, (axis) => {
            showAboutCursor(axis, shownShare());
        }),
        buttonGroup(
            "Zoom the plots",
            signButton("+", "Zoom in at the cursor", zoomBy(4)),
            signButton("−", "Zoom out", zoomBy(1 / 4)),
            signButton("All", "Show the whole program", zoomBy(0)),
        ),
    );
    const plots = quantitiesOf(model).map((quantity) => new Plot(model, quantity, window, signal).node);
    const panel = element("section", "card plots", bar, element("div", "plot-grid", ...plots));
    window.watch(({ from, to }) => Object.assign(panel.dataset, { from, to }));
    return panel;
}
