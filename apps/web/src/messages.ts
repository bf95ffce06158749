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
