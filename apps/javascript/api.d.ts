// The types of the package. Its build fills in each task's options from the library's table.

/** A G-code program: its text, or the bytes of its file. */
export type Program = string | Uint8Array;

/** What every task takes beside hodo's own options. */
export interface Hooks {
    /** Gets the share done, from 0 to 1. If it throws, the task stops and fails with that exception. */
    onProgress?: (share: number) => void;
    /** What messages and figures call the program. */
    name?: string;
    /** For an application with a form: what messages call each option, such as `{ maxSlowdown: "Extra time" }`. */
    labels?: Record<string, string>;
}

export interface SmoothOptions extends Hooks {
    /** What the figures call the new program. */
    outputName?: string;
    /** Also gives the data that hodo's own web page draws. Their form may change in any release. */
    report?: boolean;
    // options of smooth
}

export interface VerifyOptions extends Hooks {
    /** What messages call the changed program. */
    changedName?: string;
    // options of verify
}

export interface SimulateOptions extends Hooks {
    /** What messages and figures call the program. */
    name?: string;
    // options of simulate
}

export interface CompareOptions extends Hooks {
    /** A second program to set beside the first. Without it, every method is set against the linear path. */
    other?: Program;
    // options of compare
}

export interface Warning {
    /** It is 0 for the whole program. */
    line: number;
    message: string;
    count: number;
    /** It stays the same when the message is reworded. */
    code: string;
}

/** What the command writes with --json. Its manual lists all the keys. */
export interface Figures {
    version: string;
    controller: string;
    /** They are worth showing to the user. */
    warnings: Warning[];
    [key: string]: unknown;
}

export interface ProgramFigures {
    cuts: number;
    bytes: number;
    seconds: number;
    [key: string]: unknown;
}

export interface Smoothed {
    /** The new program, read as UTF-8. For one in another encoding, or a binary one, use `bytes`. */
    text: string;
    /** Exactly what the command would write. */
    bytes: Uint8Array;
    figures: Figures & {
        input: ProgramFigures;
        output: ProgramFigures;
        max_deviation_mm: number;
        verdict: { kind: "better" | "unchanged" | "trade"; text: string };
    };
    report?: unknown;
}

export interface OptionInfo {
    name: string;
    kind: "flag" | "text" | "number" | "list" | "pairs";
    /** Such as "MM". */
    value_name: string;
    help: string;
    /** Empty where the value is free. */
    choices: string[];
}

export type Task = "smooth" | "verify" | "simulate" | "compare";

/** A program or an option that hodo cannot process. */
export class HodoError extends Error {
    /** It counts from 1, and is 0 if no line is at fault. */
    readonly line: number;
}

/** Rewrites a program for a better surface, fewer blocks or less vibration. */
export function smooth(program: Program, options?: SmoothOptions): Promise<Smoothed>;

/** Checks that a changed program, from any tool, does what the original does. */
export function verify(
    original: Program,
    changed: Program,
    options?: VerifyOptions,
): Promise<{ passed: boolean; figures: Figures }>;

/** Estimates the cycle time and the vibration. */
export function simulate(
    program: Program,
    options?: SimulateOptions,
): Promise<{ figures: Figures & { seconds: number } }>;

/** Sets every method against the linear path, or two programs side by side. */
export function compare(program: Program, options?: CompareOptions): Promise<{ figures: Figures }>;

/** The options of each task, from which an application can make its form. */
export function describeOptions(): Promise<Record<Task, OptionInfo[]>>;
