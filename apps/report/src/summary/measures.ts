import type { ProgramData } from "../model/data.ts";
import { count, duration, type Units } from "../units.ts";

/** A figure of which less is better. The verdict and the headline figures both come from these. */
export interface Measure {
    name: string;
    /** For a figure that is not plain from its name. */
    meaning?: string;
    /** As in "12% fewer cutting blocks". */
    less: string;
    noun: string;
    of: (program: ProgramData) => number | null;
    words: (value: number, units: Units) => string;
    /** A smaller difference is none. */
    noise: number;
    /** The share by which it must change to bear on the verdict. */
    matters: number;
}

export const measures: Measure[] = [
    {
        name: "Surface roughness",
        meaning:
            "How far a pass lies from the smooth surface through its neighbours, on average. It is worked out from the path, and is not an Ra.",
        less: "less",
        noun: "roughness",
        of: ({ roughness_um }) => roughness_um,
        words: (value, units) => units.fineLength(value),
        noise: 0.02,
        matters: 0.02,
    },
    {
        name: "Modelled vibration",
        meaning:
            "The ringing of a model of the machine along the cut, as a root mean square. It is not a measurement.",
        less: "less",
        noun: "modelled vibration",
        of: ({ vibration_rms_um }) => vibration_rms_um,
        words: (value, units) => units.fineLength(value),
        noise: 0.002,
        matters: 0.02,
    },
    {
        name: "Cycle time",
        less: "less",
        noun: "time",
        of: ({ seconds }) => seconds,
        words: duration,
        noise: 0,
        matters: 0.005,
    },
    {
        name: "Cutting blocks",
        less: "fewer",
        noun: "cutting blocks",
        of: ({ cuts }) => cuts,
        words: count,
        noise: 0,
        matters: 0.02,
    },
];

/** The change as a share of `before`; 0 if it is too small to tell. */
export function changeOf(before: number, after: number, noise: number): number {
    return Math.abs(after - before) <= Math.max(noise, 5e-4 * before) ? 0 : after / before - 1;
}
