import type { Advice } from "../../report/src/model/data.ts";
import { settingNames, type Settings } from "./messages.ts";

const storageKey = "hodo.settings";

/** The form's fields, which are remembered in this browser. */
export class SettingsForm {
    constructor(private readonly form: HTMLFormElement) {
        const stored = recall();
        // The remembered controller must be there to choose before the worker has listed them all.
        if (stored.controller) this.offerControllers([stored.controller]);
        for (const name of settingNames) if (typeof stored[name] === "string") this.write(name, stored[name]);
        this.revealWhatIsSet();
        form.addEventListener("submit", (event) => event.preventDefault());
        form.addEventListener("input", () => remember(this.read()));
    }

    read(): Settings {
        const entries = new FormData(this.form);
        return Object.fromEntries(settingNames.map((name) => [name, entries.get(name) ?? ""])) as Settings;
    }

    /** Fills in the fields as if the user had. */
    change(changes: Advice["settings"]): void {
        for (const { option, value } of changes) {
            const name = option as keyof Settings;
            if (name === "set") this.write(name, `${this.read().set}\n${value}`.trim());
            else this.write(name, value || "on");
        }
        this.revealWhatIsSet();
        this.form.dispatchEvent(new Event("input"));
    }

    controllers(): string[] {
        return [...(this.field("controller") as HTMLSelectElement).options]
            .slice(1)
            .map(({ value }) => value);
    }

    offerControllers(controllers: string[]): void {
        const select = this.field("controller") as HTMLSelectElement;
        const chosen = select.value;
        if (select.length > controllers.length) return;
        select.replaceChildren(select.options[0], ...controllers.map((name) => new Option(name)));
        select.value = chosen;
    }

    private write(name: keyof Settings, value: string): void {
        const field = this.field(name);
        if (field instanceof HTMLInputElement && field.type === "checkbox") field.checked = value !== "";
        else field.value = value;
    }

    /** A setting that bears on the result is never folded away. */
    private revealWhatIsSet(): void {
        const details = this.form.querySelector("details")!;
        const settings = this.read();
        details.open ||= settingNames.some(
            (name) => details.contains(this.field(name)) && settings[name].trim() !== "",
        );
    }

    private field(name: keyof Settings): HTMLInputElement | HTMLSelectElement {
        return this.form.elements.namedItem(name) as HTMLInputElement | HTMLSelectElement;
    }
}

function recall(): Partial<Settings> {
    try {
        return { ...(JSON.parse(localStorage.getItem(storageKey) ?? "{}") as Partial<Settings>) };
    } catch {
        return {};
    }
}

function remember(settings: Settings): void {
    try {
        localStorage.setItem(storageKey, JSON.stringify(settings));
    } catch {
        // A browser that refuses storage only forgets the settings.
    }
}
