// Finds a cutter's size and shape in the comments that CAM programs write. There is no standard for them, so
// this is a best guess, and the page shows the comment that it took.
import type { CutterData } from "../model/data.ts";

/** An end mill. Its corner radius is 0 if it is flat, and half its diameter if it is a ball. */
export interface Tool {
    diameter: number;
    corner: number;
}

/** What the comments say of a tool, in millimetres. */
export interface ToolHints {
    diameter?: number;
    corner?: number;
    shape?: "ball" | "bull" | "flat";
    /** The comment that gave the diameter. */
    source?: string;
}

const size = String.raw`(?<![\d./])(\d+/\d+|\d+\.?\d*|\.\d+)\s*(mm|inch(?:es)?|in\b|")?`;
const cutter = String.raw`(?:ball|bull|flat|end[ _]?mill|cutter|bit\b)`;

/** The surest first. Each has the factor from its number to a diameter. */
const diameterPatterns: [RegExp, number][] = [
    [new RegExp(String.raw`\bD\s*=\s*${size}`, "i"), 1],
    [new RegExp(String.raw`(?:\b|_)dia(?:meter)?\b\.?\s*[:=]?\s*${size}`, "i"), 1],
    [new RegExp(String.raw`${size}\s*dia(?:meter)?\b`, "i"), 1],
    [new RegExp(String.raw`(?:tool|cutter)[ _]radius\s*[:=]?\s*${size}`, "i"), 2],
    [new RegExp(String.raw`${size}(?<=mm|inch|in|"|/\d+\s*)[a-z\s-]*${cutter}`, "i"), 1],
    [new RegExp(String.raw`${cutter}[a-z\s,:({[-]*${size}(?<=mm|inch|inches|in|")`, "i"), 1],
];
const cornerPattern = new RegExp(
    String.raw`(?:\bCR|corner[ _]rad(?:ius)?|torus_radius)\.?\s*[:=-]?\s*${size}`,
    "i",
);
const shapePatterns: [ToolHints["shape"], RegExp][] = [
    ["ball", /ball|spher/i],
    ["bull", /bull|toroid/i],
    ["flat", /flat|cylindrical|end[ _]?mill/i],
];
/** Tools whose shape is none of ours. */
const otherTools = /drill|chamfer|probe/i;
/** A clause about something else that has a diameter. */
const otherThings = /[^,]*(?:stock|material|cylinder\b|hole|bore|tip dia|shank|holder)[^,]*/gi;

function millimetresOf([, number, unit]: RegExpExecArray, mmPerUnit: number): number {
    const [above, below = 1] = number.split("/").map(Number);
    const isInch = unit ? unit.toLowerCase() !== "mm" : number.includes("/");
    return (above / below) * (isInch ? 25.4 : unit ? 1 : mmPerUnit);
}

export function toolHints(comments: CutterData["comments"], tool: number, mmPerUnit: number): ToolHints {
    // A list of tools at the top of a program names each by its number.
    const texts = comments
        .filter(({ text, tool: next }) => {
            const named = /(?:\bT|\btool\s*#?)(\d+)(?![\d./]|\s*mm)/i.exec(text);
            return named && tool >= 0 ? Number(named[1]) === tool : next === tool;
        })
        .map(({ text }) => text.slice(text.search(/[(;]/)))
        .filter((text) => !otherTools.test(text));
    const hints: ToolHints = {};
    for (const text of texts) {
        const corner = cornerPattern.exec(text.replace(otherThings, ""));
        if (corner) hints.corner ??= millimetresOf(corner, mmPerUnit);
    }
    hints.shape = shapePatterns.find(([, pattern]) => texts.some((text) => pattern.test(text)))?.[0];
    for (const [pattern, factor] of diameterPatterns)
        for (const source of texts) {
            const found = pattern.exec(source.replace(otherThings, ""));
            const diameter = found ? factor * millimetresOf(found, mmPerUnit) : 0;
            if (diameter > 0 && diameter < 500) return { ...hints, diameter, source };
        }
    return hints;
}

/** Fills in what the hints leave open. A program that cuts slopes is taken to use a ball. */
export function toolOf({ corner, shape }: ToolHints, diameter: number, cutsSlopes: boolean): Tool {
    const radius = diameter / 2;
    if (shape === "ball") return { diameter, corner: radius };
    if (shape === "bull") return { diameter, corner: Math.min(radius, corner || radius / 3) };
    if (shape === "flat") return { diameter, corner: 0 };
    return { diameter, corner: Math.min(radius, corner ?? (cutsSlopes ? radius : 0)) };
}
