// What the page and its worker say to each other.

/** Named as the command's flags. */
export const settingNames = [
    "controller",
    "tolerance",
    "goal",
    "max-slowdown",
    "rotary-radius",
    "units",
    "machine",
    "set",
    "towers",
    "drop-move-comments",
] as const;

/** The choice for a controller that hodo has no name for. It then writes only what the program shows to be safe. */
export const unlistedController = "not listed";

/** As typed; engine.cpp reads them. An empty one is left to hodo. */
export type Settings = Record<(typeof settingNames)[number], string>;

export interface Request {
    program: File;
    outputName: string;
    settings: Settings;
}

export type Reply =
    | { kind: "controllers"; names: string[] }
    | { kind: "progress"; share: number }
    | { kind: "done"; output: Blob; report: string }
    | { kind: "failed"; message: string };
