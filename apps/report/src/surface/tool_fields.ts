import { dropDown, element, fill, labelled } from "../dom.ts";
import type { Model } from "../model/model.ts";
import type { Cuts } from "./cuts.ts";
import { type Tool, toolHints, toolOf } from "./tools.ts";

interface ChosenTool extends Tool {
    /** A sentence on where its size came from. */
    origin: string;
}

/** The tools of a program, and the fields in which the one in view is changed. */
export class ToolFields {
    readonly node = element("div", "toolbar tool");
    private readonly tools = new Map<number, ChosenTool>();
    private shown?: number;

    constructor(
        private readonly model: Model,
        private readonly cuts: Cuts,
        private readonly onChange: () => void,
    ) {}

    /** Turns the fields to the tool with this number. */
    show(number: number): Tool {
        const tool = this.tools.get(number) ?? this.firstGuess(number);
        this.tools.set(number, tool);
        if (number !== this.shown) this.layOut(number, tool);
        this.shown = number;
        return tool;
    }

    private firstGuess(number: number): ChosenTool {
        const { units, data } = this.model;
        const hints = toolHints(this.cuts.data.comments, number, units.mm);
        const diameter = data.tool_diameter_mm ?? hints.diameter ?? (units.mm === 1 ? 3 : 25.4 / 8);
        const origin = data.tool_diameter_mm
            ? "The size is from --tool-diameter."
            : hints.source
              ? `The size is from the comment ${hints.source}`
              : "The program does not give the tool's size, so this is a guess. Enter yours.";
        return { ...toolOf(hints, diameter, this.cuts.cutsSlopes(number)), origin };
    }

    private layOut(number: number, tool: ChosenTool): void {
        const { units } = this.model;
        const origin = element("span", "hint origin", tool.origin);
        const lengthInput = (mm: number): HTMLInputElement =>
            Object.assign(element("input"), {
                type: "number",
                min: "0",
                step: "any",
                value: String(Number((mm / units.mm).toPrecision(5))),
            });
        const shapes: [string, string][] = [
            ["Ball nose", "ball"],
            ["Flat", "flat"],
            ["Bull nose", "bull"],
        ];
        let shape = tool.corner === 0 ? "flat" : tool.corner < tool.diameter / 2 ? "bull" : "ball";
        const diameter = lengthInput(tool.diameter);
        const corner = lengthInput(shape === "bull" ? tool.corner : tool.diameter / 6);
        const cornerField = labelled(`Corner radius, ${units.name}`, corner);
        cornerField.hidden = shape !== "bull";
        const take = (): void => {
            cornerField.hidden = shape !== "bull";
            const radius = (diameter.valueAsNumber * units.mm) / 2;
            const rounding =
                shape === "ball" ? radius : shape === "flat" ? 0 : corner.valueAsNumber * units.mm;
            const isTool = radius > 0 && radius < 500 && rounding >= 0 && rounding <= radius;
            origin.textContent = isTool ? "" : "That is no tool, so the picture still shows the last one.";
            if (!isTool) return;
            Object.assign(tool, { diameter: 2 * radius, corner: rounding, origin: "" });
            this.onChange();
        };
        for (const input of [diameter, corner]) input.addEventListener("change", take);
        fill(
            this.node,
            dropDown(number < 0 ? "Tool" : `Tool T${number}`, shapes, shape, (chosen) => {
                shape = chosen;
                if (!(corner.valueAsNumber < diameter.valueAsNumber / 2))
                    corner.value = (diameter.valueAsNumber / 6).toPrecision(2);
                take();
            }),
            labelled(`Diameter, ${units.name}`, diameter),
            cornerField,
            origin,
        );
    }
}
