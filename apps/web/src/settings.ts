import type { OptionInfo, SmoothOptions } from "hodo";

import { element } from "../../report/src/dom.ts";
import type { Advice } from "../../report/src/model/data.ts";

type Field = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

const storageKey = "hodo.settings";

/** These describe the machine and the user's habits. All others belong to one part, and would mislead for the next. */
const remembered = [
    "tolerance",
    "goal",
    "controller",
    "machine",
    "set",
    "towers",
    "max-rate",
    "accel",
    "jerk",
    "resonance",
];

/** The choice for a controller that hodo has no name for. It then writes only what the program shows to be safe. */
const unlistedController = "not listed";

/** A page has one thread. */
const pointless = ["threads"];

const dashed = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
const camelCased = (name: string): string =>
    name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** A field for an option that the page has not laid out itself. */
function fieldFor({ name, kind, value_name, help, choices }: OptionInfo): HTMLElement {
    const label = dashed(name)
        .replaceAll("-", " ")
        .replace(/^./, (letter) => letter.toUpperCase());
    const tag = choices.length > 0 ? "select" : kind === "pairs" ? "textarea" : "input";
    const field = Object.assign(document.createElement(tag), { name: dashed(name) });
    field.dataset.label = label;
    if (field instanceof HTMLSelectElement)
        field.append(new Option("As usual", ""), ...choices.map((choice) => new Option(choice)));
    else if (kind === "flag") field.setAttribute("type", "checkbox");
    else field.placeholder = value_name;
    const node =
        kind === "flag" ? element("label", "tick", field, label) : element("label", "", label, field);
    return Object.assign(node, { title: help });
}

/** The form, whose fields are named as the command's flags. An empty one is left to hodo. */
export class SettingsForm {
    private isComplete = false;
    /** What the fields held before advice changed them. Advice is for one part, so this is what is remembered. */
    private readonly beforeAdvice = new Map<string, string>();

    constructor(private readonly form: HTMLFormElement) {
        form.addEventListener("submit", (event) => event.preventDefault());
        form.addEventListener("input", ({ target }) => {
            if (target !== form) this.beforeAdvice.delete((target as Field).name);
            this.remember();
        });
    }

    /** Adds the controllers and the other options that the engine has, and fills in what is remembered. */
    complete(options: OptionInfo[]): void {
        if (this.isComplete) return;
        this.isComplete = true;
        const choices = options.find(({ name }) => name === "controller")?.choices ?? [];
        const controllers = choices.filter((name) => name !== "unlisted");
        this.field("controller").append(
            ...[...controllers, unlistedController].map((name) => new Option(name)),
        );
        const missing = options.filter(({ name }) => !this.field(dashed(name)) && !pointless.includes(name));
        this.form.querySelector(".others")!.append(...missing.map(fieldFor));
        const stored = recall();
        for (const name of remembered)
            if (typeof stored[name] === "string" && !this.isTouched(name)) this.write(name, stored[name]);
        this.revealWhatIsSet();
    }

    options(): SmoothOptions {
        const options: Record<string, unknown> = {};
        const labels: Record<string, string> = {};
        for (const field of this.fields()) {
            const [name, text] = [camelCased(field.name), this.read(field.name)];
            labels[name] = field.dataset.label!;
            if (text.trim() === "") continue;
            const isList = field instanceof HTMLTextAreaElement && name !== "machine";
            options[name] = field.type === "checkbox" || (isList ? text.trim().split(/\s*\n\s*/) : text);
        }
        if (options.controller === unlistedController) options.controller = "unlisted";
        return { ...options, labels };
    }

    read(name: string): string {
        return (new FormData(this.form).get(name) as string | null) ?? "";
    }

    /** Fills in the fields as if the user had. */
    change(changes: Advice["settings"]): void {
        for (const { option, value } of changes) {
            const isList = this.field(option) instanceof HTMLTextAreaElement && option !== "machine";
            this.write(option, isList ? `${this.read(option)}\n${value}`.trim() : value || "on");
        }
        this.revealWhatIsSet();
        this.form.dispatchEvent(new Event("input"));
    }

    /** The same, but it can be undone. A tolerance stays in inches if it was typed so. */
    follow({ settings }: Advice): void {
        const isInInches = /in|"/i.test(this.read("tolerance"));
        for (const { option } of settings)
            if (!this.beforeAdvice.has(option)) this.beforeAdvice.set(option, this.read(option));
        this.change(
            settings.map(({ option, value }) => {
                // Rounded down, so that it allows no more than the advice.
                const inches = Math.floor((Number(value) / 25.4) * 1e5) / 1e5;
                return {
                    option,
                    value: option === "tolerance" && isInInches && inches > 0 ? `${inches}in` : value,
                };
            }),
        );
    }

    followsAdvice(): boolean {
        return this.beforeAdvice.size > 0;
    }

    undoAdvice(): void {
        for (const [name, value] of this.beforeAdvice) this.write(name, value);
        this.beforeAdvice.clear();
        this.form.dispatchEvent(new Event("input"));
    }

    /** Clears what described the last part, and would mislead for another. */
    forgetPart(): void {
        for (const name of ["units", "rotary-radius"]) this.write(name, "");
        this.undoAdvice();
    }

    controllers(): string[] {
        return [...(this.field("controller") as HTMLSelectElement).options]
            .slice(1)
            .map(({ value }) => value);
    }

    private isTouched(name: string): boolean {
        const field = this.field(name);
        return field instanceof HTMLSelectElement
            ? field.selectedIndex > 0
            : field.value !== field.defaultValue;
    }

    private remember(): void {
        if (!this.isComplete) return;
        try {
            localStorage.setItem(
                storageKey,
                JSON.stringify(
                    Object.fromEntries(
                        remembered.map((name) => [name, this.beforeAdvice.get(name) ?? this.read(name)]),
                    ),
                ),
            );
        } catch {
            // A browser that refuses storage only forgets the settings.
        }
    }

    private write(name: string, value: string): void {
        const field = this.field(name);
        if (field instanceof HTMLInputElement && field.type === "checkbox") field.checked = value !== "";
        else field.value = value;
    }

    /** A setting that bears on the result is never folded away. */
    private revealWhatIsSet(): void {
        const details = this.form.querySelector("details")!;
        details.open ||= this.fields().some(
            (field) => details.contains(field) && this.read(field.name).trim() !== "",
        );
    }

    private fields(): Field[] {
        return [...this.form.querySelectorAll<Field>("[name]")];
    }

    private field(name: string): Field {
        return this.form.elements.namedItem(name) as Field;
    }
}

function recall(): Record<string, unknown> {
    try {
        return { ...(JSON.parse(localStorage.getItem(storageKey) ?? "{}") as Record<string, unknown>) };
    } catch {
        return {};
    }
}

/** The text of a file that holds a machine's settings: it has keys with values or a firmware's report, and cuts nothing. */
export async function settingsIn(file: File): Promise<string | undefined> {
    const mostBytes = 1_000_000;
    const text = file.size <= mostBytes ? await file.text().catch(() => "") : "";
    // Klipper's settings hold G-code in their macros, but indented.
    const cuts = /^(N\d+\s*)?G0?[0-3](?![\d.])/im;
    const sets =
        /^\s*(\$\d+\s*=|\[(printer|TRAJ|EMC|limits|dialect)\]|axes:|version\s*=\s*1\s*$|controller\s*=|(.*echo:\s*)?M(92|20[13])\s+X)/m;
    return !cuts.test(text) && sets.test(text) ? text : undefined;
}
