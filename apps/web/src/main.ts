import { button, dropDown, element } from "../../report/src/dom.ts";
import type { ReportData } from "../../report/src/model/data.ts";
import { showReport } from "../../report/src/report.ts";
import { fileSize } from "../../report/src/units.ts";
import type { Reply } from "./messages.ts";
import { SettingsForm } from "./settings.ts";
import { Smoother } from "./smoother.ts";
import "./style.css";

const typingPauseMs = 600;

function part<Type extends HTMLElement>(id: string): Type {
    return document.getElementById(id) as Type;
}

const form = part<HTMLFormElement>("settings");
const chooser = part<HTMLInputElement>("chooser");
const progress = part<HTMLProgressElement>("progress");
const settings = new SettingsForm(form);
const smoother = new Smoother(onReply);
let program: File | undefined;
let shownReport = new AbortController();
let pendingStart = 0;

/** As the command names it: part.nc gives part.smooth.nc. */
function outputNameOf({ name }: File): string {
    return name.replace(/(?<=.)(\.[^.]*)?$/, ".smooth$1");
}

/** Shows one state's part of the page. A result never outlives the settings that it was made with. */
function enter(state: "working" | "cancelled" | "failed" | "done"): void {
    clearTimeout(pendingStart);
    shownReport.abort();
    document.body.dataset.state = state;
}

function start(afterMs = 0): void {
    const file = program;
    if (!file) return;
    smoother.cancel();
    enter("working");
    progress.removeAttribute("value");
    pendingStart = window.setTimeout(() => {
        smoother.run({ program: file, outputName: outputNameOf(file), settings: settings.read() });
    }, afterMs);
}

function take(file: File | undefined): void {
    if (!file) return;
    program = file;
    part("chosen").textContent = file.name;
    part("chosen-size").textContent = fileSize(file.size);
    start();
}

function downloadButton(output: Blob, name: string): HTMLElement {
    const url = URL.createObjectURL(output);
    shownReport.signal.addEventListener("abort", () => URL.revokeObjectURL(url));
    const save = (): void =>
        Object.assign(document.createElement("a"), { href: url, download: name }).click();
    return button(`Download ${name}`, save, "accent download");
}

/** Stands in place of the download, since the controller decides which blocks may be written. */
function controllerQuestion({ controller }: ReportData): HTMLElement {
    const choose = (value: string): void => settings.change([{ option: "controller", value }]);
    const names = settings.controllers().map((name): [string, string] => [name, name]);
    return element(
        "div",
        "question",
        element("b", "", "Which controller will run it?"),
        element(
            "span",
            "hint",
            "That decides what may be written, so the download waits for it. For one that is not listed, hodo plays safe.",
        ),
        element(
            "div",
            "toolbar",
            controller.name !== "generic" &&
                button(`It is ${controller.name}`, () => choose(controller.name), "accent"),
            dropDown("Run it on", [["Choose yours", ""], ...names], "", choose),
        ),
    );
}

function showResult(output: Blob, report: ReportData, name: string): void {
    enter("done");
    shownReport = new AbortController();
    showReport(part("result"), report, shownReport.signal, {
        besideVerdict: settings.read().controller ? downloadButton(output, name) : controllerQuestion(report),
        follow: (advice) => settings.change(advice.settings),
    });
}

function onReply(reply: Reply): void {
    if (reply.kind === "controllers") settings.offerControllers(reply.names);
    if (reply.kind === "progress") progress.value = reply.share;
    if (reply.kind === "done" && program)
        showResult(reply.output, JSON.parse(reply.report) as ReportData, outputNameOf(program));
    if (reply.kind === "failed") {
        enter("failed");
        part("error").textContent = reply.message;
    }
}

form.addEventListener("input", ({ target }) =>
    start(target === form || target instanceof HTMLSelectElement ? 0 : typingPauseMs),
);
chooser.addEventListener("change", () => {
    take(chooser.files?.[0]);
    chooser.value = ""; // so that the same file, saved anew, can be chosen again
});
part("choose").addEventListener("click", () => chooser.click());
part("sample").addEventListener("click", () => take(new File([SAMPLE_PROGRAM], "mould.nc")));
part("again").addEventListener("click", () => start());
part("cancel").addEventListener("click", () => {
    smoother.cancel();
    enter("cancelled");
});
for (const kind of ["dragover", "dragleave", "drop"] as const)
    document.addEventListener(kind, (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        part("drop").classList.toggle("ready", kind === "dragover");
        if (kind === "drop") take(event.dataTransfer.files[0]);
    });
