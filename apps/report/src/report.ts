import "uplot/dist/uPlot.min.css";
import "./style/page.css";
import "./style/summary.css";
import "./style/surface.css";
import "./style/views.css";

import { codePanel } from "./code.ts";
import { element, fill } from "./dom.ts";
import type { Advice, ReportData } from "./model/data.ts";
import { Model } from "./model/model.ts";
import { histogramCard } from "./plots/histogram.ts";
import { plotsPanel } from "./plots/panel.ts";
import { headlineFigures } from "./summary/figures.ts";
import { footer, thinningNotice } from "./summary/footer.ts";
import { adviceCard, comparisonCard, leftAloneCard, remarksCard, timeCard } from "./summary/tables.ts";
import { verdictBanner } from "./summary/verdict.ts";
import { surfacePanel } from "./surface/panel.ts";
import { viewerPanel } from "./viewer/panel.ts";

/** What a page that can smooth again adds to the report. */
export interface Actions {
    besideVerdict?: HTMLElement;
    follow?: (advice: Advice) => void;
}

/** Fills `root` with the report, until `signal` aborts. */
export function showReport(
    root: HTMLElement,
    data: ReportData,
    signal: AbortSignal,
    actions: Actions = {},
): void {
    const model = new Model(data);
    root.classList.add("report");
    fill(
        root,
        element("div", "card headline", verdictBanner(model, actions.besideVerdict), headlineFigures(model)),
        remarksCard(model, "Differences", data.differences),
        remarksCard(model, "Warnings", data.warnings),
        remarksCard(model, "Not timed", data.untimed),
        adviceCard(model, actions.follow),
        comparisonCard(model),
        surfacePanel(model, signal),
        element("div", "card workbench", viewerPanel(model, signal), codePanel(model, signal)),
        thinningNotice(model),
        plotsPanel(model, signal),
        element("div", "pair", histogramCard(model), leftAloneCard(model), timeCard(model)),
        footer(model),
    );
    signal.addEventListener("abort", () => {
        fill(root);
    });
}
