import { button, dropDown, element, fill } from "../../report/src/dom.ts";
import type { ReportData } from "../../report/src/model/data.ts";
import { showReport } from "../../report/src/report.ts";
import { fileSize } from "../../report/src/units.ts";
import type { Reply } from "./messages.ts";
import { SettingsForm, settingsIn } from "./settings.ts";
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
let onFormComplete: () => void;
/** Until then, the remembered settings are not in the form. */
const formIsComplete = new Promise<void>((resolve) => (onFormComplete = resolve));
let program: File | undefined;
let shownReport = new AbortController();
let pendingStart = 0;
/** The user pressed something that a new state takes off the page, so that state must take the focus. */
let owesFocus = false;

/** As the command names it: part.nc gives part.smooth.nc. */
function outputNameOf({ name }: File): string {
    return name.replace(/(?<=.)(\.[^.]*)?$/, ".smooth$1");
}

/** Shows one state's part of the page. A result never outlives the settings that it was made with. */
function enter(state: "working" | "cancelled" | "failed" | "done"): void {
    owesFocus ||= document.activeElement?.closest("#result, .status") instanceof Element;
    clearTimeout(pendingStart);
    shownReport.abort();
    document.body.dataset.state = state;
    part("undo").hidden = !settings.followsAdvice();
    if (state === "working") passFocusTo(part("cancel"));
    if (state === "cancelled") passFocusTo(part("again"));
    if (state === "failed") passFocusTo(part("error"));
}

function passFocusTo(node: HTMLElement | null): void {
    if (owesFocus) node?.focus();
    owesFocus = false;
}

function fail(message: string): void {
    smoother.cancel();
    enter("failed");
    part("error").textContent = message;
}

function start(afterMs = 0): void {
    const file = program;
    if (!file) return;
    smoother.cancel();
    enter("working");
    progress.removeAttribute("value");
    pendingStart = window.setTimeout(() => {
        void formIsComplete.then(() => {
            if (file === program && document.body.dataset.state === "working")
                smoother.run({
                    program: file,
                    options: { ...settings.options(), outputName: outputNameOf(file) },
                });
        });
    }, afterMs);
}

function take(file: File): void {
    const isAnotherPart = program !== undefined && program.name !== file.name;
    program = file;
    part("chosen").textContent = file.name;
    part("chosen-size").textContent = fileSize(file.size);
    if (isAnotherPart) settings.forgetPart();
    start();
}

/** Takes a program, a file of machine settings, or one of each. */
async function takeFiles(files: File[]): Promise<void> {
    const texts = await Promise.all(files.map(settingsIn));
    const programs = files.filter((_, k) => texts[k] === undefined);
    const machines = texts.filter((text) => text !== undefined);
    if (programs.length > 1 || machines.length > 1)
        return fail(
            "The page takes one program at a time, and one file of settings. The hodo command takes several.",
        );
    await formIsComplete;
    if (machines.length > 0) settings.change([{ option: "machine", value: machines[0] }]);
    fill(
        part("taken"),
        machines.length > 0 &&
            `${files[texts.indexOf(machines[0])].name} was taken as the machine's settings.`,
    );
    if (programs.length > 0) take(programs[0]);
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
    // A list changes at every key that is typed, so the choice waits for the button.
    let chosen = "";
    const confirm = Object.assign(
        button("Confirm", () => choose(chosen)),
        { disabled: true },
    );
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
            dropDown(
                "Run it on",
                [["Choose yours", ""], ...names],
                "",
                (name) => (confirm.disabled = (chosen = name) === ""),
            ),
            confirm,
        ),
    );
}

function showResult(output: Blob, report: ReportData, name: string): void {
    enter("done");
    shownReport = new AbortController();
    showReport(part("result"), report, shownReport.signal, {
        besideVerdict: settings.read("controller")
            ? downloadButton(output, name)
            : controllerQuestion(report),
        follow: (advice) => settings.follow(advice),
    });
    passFocusTo(part("result").querySelector("button.download, .question select"));
}

function onReply(reply: Reply): void {
    if (reply.kind === "options") {
        settings.complete(reply.options);
        onFormComplete();
    }
    if (reply.kind === "progress") progress.value = reply.share;
    if (reply.kind === "done" && program) showResult(reply.output, reply.report, outputNameOf(program));
    if (reply.kind === "failed") fail(reply.message);
}

form.addEventListener("input", ({ target }) =>
    start(target === form || target instanceof HTMLSelectElement ? 0 : typingPauseMs),
);
chooser.addEventListener("change", () => {
    void takeFiles([...(chooser.files ?? [])]);
    chooser.value = ""; // so that the same file, saved anew, can be chosen again
});
part("choose").addEventListener("click", () => chooser.click());
part("sample").addEventListener("click", () => take(new File([SAMPLE_PROGRAM], "mould.nc")));
part("again").addEventListener("click", () => start());
part("undo").addEventListener("click", () => {
    owesFocus = true;
    settings.undoAdvice();
});
part("cancel").addEventListener("click", () => {
    smoother.cancel();
    enter("cancelled");
});
for (const kind of ["dragover", "dragleave", "drop"] as const)
    document.addEventListener(kind, (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        part("drop").classList.toggle("ready", kind === "dragover");
        if (kind !== "drop") return;
        const folder = [...event.dataTransfer.items]
            .map((item) => item.webkitGetAsEntry())
            .find((entry) => entry?.isDirectory);
        if (folder) fail(`${folder.name} is a folder. Drop one program from it.`);
        else void takeFiles([...event.dataTransfer.files]);
    });
