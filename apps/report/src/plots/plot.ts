import uPlot from "uplot";

import { element, fill, watchSize } from "../dom.ts";
import { indexAt } from "../model/columns.ts";
import type { Model, Program, Shared } from "../model/model.ts";
import type { Range } from "../model/profile.ts";
import { compact, rounded } from "../units.ts";
import type { Axis } from "./axis.ts";
import { envelope, scaleTop } from "./envelope.ts";

export interface Quantity {
    name: string;
    unit: string;
    /** From the report's millimetres to `unit`. */
    factor: number;
    ends(axis: Axis, program: Program): Float64Array;
    range(program: Program): Range;
}

/** The stretch that all plots show. */
export interface PlotWindow {
    axis: Axis;
    from: number;
    to: number;
}

const inks = { before: "#e08214", after: "#1769d2" };
const height = 124;
const axisStyle = {
    stroke: "#667085",
    font: "11px Inter, system-ui, sans-serif",
    grid: { stroke: "#eceef2", width: 1 },
    ticks: { show: false },
};

/** One quantity of every program: its mean as a line, and its extremes as a band. */
export class Plot {
    readonly node: HTMLElement;
    private readonly chart: uPlot;
    private readonly values = element("span", "values");
    private readonly overflow = element("span", "overflow");
    private top = 0;
    private readonly needle = element("i", "needle");

    constructor(
        private readonly model: Model,
        private readonly quantity: Quantity,
        private readonly window: Shared<PlotWindow>,
        signal: AbortSignal,
    ) {
        const host = element("div", "chart");
        const title = element(
            "figcaption",
            "",
            element("b", "", quantity.name),
            quantity.unit,
            this.overflow,
            this.values,
        );
        this.node = element("figure", "plot", title, host);
        this.chart = new uPlot(this.options(), undefined, host);
        this.chart.over.append(this.needle);
        this.chart.over.addEventListener("mousemove", ({ clientX }) => {
            const place = this.chart.posToVal(clientX - this.chart.over.getBoundingClientRect().left, "x");
            model.cursor.set({ common: window.value.axis.commonAt(place) });
        });
        window.watch(() => {
            this.draw();
        });
        model.cursor.watch(() => {
            this.showCursor();
        });
        watchSize(host, signal, () => {
            this.chart.setSize({ width: host.clientWidth, height });
            this.draw();
        });
        signal.addEventListener("abort", () => {
            this.chart.destroy();
        });
    }

    private options(): uPlot.Options {
        const { programs } = this.model;
        const { window } = this;
        const hidden: uPlot.Series = { stroke: "transparent", points: { show: false } };
        const zoomOut = (): null => {
            window.set({ axis: window.value.axis, from: 0, to: window.value.axis.length });
            return null;
        };
        return {
            width: 300,
            height,
            padding: [8, 26, 0, 0],
            legend: { show: false },
            cursor: {
                x: false,
                y: false,
                points: { show: false },
                drag: { x: true, y: false, setScale: false, dist: 4 },
                bind: { dblclick: () => zoomOut },
            },
            scales: {
                x: { time: false, range: () => [window.value.from, window.value.to] },
                y: { range: () => [0, 1.06 * this.top || 1] },
            },
            axes: [
                {
                    ...axisStyle,
                    size: 22,
                    gap: 4,
                    space: 96,
                    incrs: () => window.value.axis.steps ?? decimalSteps,
                    values: (_chart, places, _axis, _space, step) =>
                        places.map((at) => window.value.axis.label(at, step)),
                },
                {
                    ...axisStyle,
                    size: 46,
                    gap: 4,
                    space: 26,
                    values: (_chart, values) => values.map(compact),
                },
            ],
            series: [
                {},
                ...programs.flatMap(({ role }) => [
                    { ...hidden },
                    { ...hidden },
                    { stroke: inks[role], width: role === "before" ? 2.25 : 1.25, points: { show: false } },
                ]),
            ],
            bands: programs.map(({ role }, i) => ({
                series: [3 * i + 1, 3 * i + 2],
                fill: `${inks[role]}24`,
            })),
            hooks: {
                setSelect: [
                    (chart) => {
                        const { left, width } = chart.select;
                        if (width < 4) return;
                        const [from, to] = [left, left + width].map((pixel) => chart.posToVal(pixel, "x"));
                        chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
                        if (to - from > 1e-3) window.set({ axis: window.value.axis, from, to });
                    },
                ],
            },
        };
    }

    private draw(): void {
        const { axis, from, to } = this.window.value;
        const { quantity } = this;
        const bins = Math.ceil(this.chart.width / 1.5);
        const places = Array.from({ length: bins }, (_, bin) => from + ((bin + 0.5) / bins) * (to - from));
        const series = this.model.programs.flatMap((program) => {
            const { low, mean, high } = envelope(
                quantity.ends(axis, program),
                quantity.range(program),
                from,
                to,
                bins,
            );
            return [high, low, mean].map((values) => values.map((value) => value && value * quantity.factor));
        });
        const highs = series.filter((_, i) => i % 3 === 0);
        const peak = Math.max(...highs.flat().map((value) => value ?? 0));
        this.top = Math.max(...highs.map(scaleTop));
        this.overflow.textContent = peak > 1.06 * this.top ? `↑ peaks at ${rounded(peak)}` : "";
        this.chart.setData([places, ...series]);
        this.showCursor();
    }

    private showCursor(): void {
        const { axis, from, to } = this.window.value;
        const { model, quantity } = this;
        const { common } = model.cursor.value;
        const share = (axis.placeOf(model.subject, common) - from) / (to - from);
        this.needle.hidden = !(share >= 0 && share <= 1);
        this.needle.style.left = `${100 * share}%`;
        const values = model.programs.map((program) => {
            const step = indexAt(quantity.ends(axis, program), axis.placeOf(program, common));
            const value = (quantity.range(program).mean[step] || 0) * quantity.factor;
            return element("span", `tag ${program.role}`, rounded(value));
        });
        fill(this.values, ...values);
    }
}

const decimalSteps = Array.from({ length: 14 }, (_, i) =>
    [1, 2, 5].map((n) => Number(`${n}e${i - 4}`)),
).flat();
