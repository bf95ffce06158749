// Turns heights into pictures. A facet tilts the surface by about a degree, which plain lighting hides, so the
// part's overall form is lit softly and what departs from it is lit strongly. The light and the contrast are
// settled once for all the surfaces that are compared, so that neither is flattered.
import { clamp } from "../model/columns.ts";
import type { Chord, Grid } from "./heights.ts";

export type Look = "shaded" | "zebra";

/** How the tool crossed the window. */
export interface Passes {
    east: number;
    north: number;
    stepover: number;
}

const degree = Math.PI / 180;
/** A surface that departs from its form by less than this is not given more contrast. */
const leastContrast = 0.8 * degree;
const narrowestStripe = 1 * degree;
const stripesAcross = 5;
const uncutColour = [226, 214, 190];
const metalTint = [0.96, 0.99, 1.04];

/** The main direction of the chords that leave a mark, and their usual spacing across it. */
export function passesOf(chords: Chord[], { left, top, pitch, columns, rows }: Grid): Passes {
    const marking = chords.filter(({ leavesMark }) => leavesMark);
    let [cosines, sines] = [0, 0];
    for (const { east, north, run } of marking) {
        cosines += run * (east * east - north * north);
        sines += run * 2 * east * north;
    }
    const angle = Math.atan2(sines, cosines) / 2;
    const [east, north] = [Math.cos(angle), Math.sin(angle)];
    const [x, y] = [left + (columns * pitch) / 2, top - (rows * pitch) / 2];
    const gaps = [-0.2, 0, 0.2].flatMap((share) => {
        const crossings = marking.flatMap((chord) => {
            const short = share * rows * pitch - (chord.x - x) * east - (chord.y - y) * north;
            const run = short / (chord.east * east + chord.north * north);
            if (!(run >= 0 && run < chord.run)) return [];
            return (chord.y + run * chord.north - y) * east - (chord.x + run * chord.east - x) * north;
        });
        crossings.sort((a, b) => a - b);
        return crossings.slice(1).map((crossing, i) => crossing - crossings[i]);
    });
    return { east, north, stepover: quantile(Float32Array.from(gaps.filter((gap) => gap > 0.005)), 0.5) };
}

/** Of up to a few thousand of the values, leaving out NaN; 0 if there are none. */
function quantile(values: Float32Array, share: number): number {
    const sample: number[] = [];
    for (let i = 0; i < values.length; i += 1 + 2 * Math.floor(values.length / 8000))
        if (!Number.isNaN(values[i])) sample.push(values[i]);
    return Float32Array.from(sample).sort()[Math.floor(share * sample.length)] ?? 0;
}

/** The angle by which each pixel climbs in a direction; NaN where it is not cut. */
function climbs(
    heights: Float64Array,
    { pitch, columns, rows }: Grid,
    east: number,
    north: number,
): Float32Array {
    const angles = new Float32Array(columns * rows);
    for (let row = 0; row < rows; ++row)
        for (let column = 0; column < columns; ++column) {
            const at = row * (columns + 1) + column;
            const rising = heights[at + 1] - heights[at + columns + 1];
            const falling = heights[at + columns + 2] - heights[at];
            const slope = ((rising + falling) * east + (rising - falling) * north) / (2 * pitch);
            angles[row * columns + column] = Number.isFinite(slope) ? Math.atan(slope) : NaN;
        }
    return angles;
}

/**
 * A box filter of `width` pixels, twice each way, which wipes out ridges of just that spacing. The box narrows
 * towards an edge, so that an even slope stays as it is.
 */
function blurred(image: Float32Array, { columns, rows }: Grid, width: number): Float32Array {
    const result = image.slice();
    const sums = new Float64Array(Math.max(columns, rows) + 2);
    const sumTo = (place: number): number => {
        const whole = Math.floor(place);
        return sums[whole] + (place - whole) * (sums[whole + 1] - sums[whole]);
    };
    const blurLine = (first: number, stride: number, count: number): void => {
        for (let start = 0, end = 0; start < count; start = ++end) {
            for (; end < count && !Number.isNaN(result[first + end * stride]); ++end)
                sums[end + 1] = sums[end] + result[first + end * stride];
            for (let i = start; i < end; ++i) {
                const half = Math.min(Math.max(0.5, width / 2), i + 0.5 - start, end - i - 0.5);
                result[first + i * stride] = (sumTo(i + 0.5 + half) - sumTo(i + 0.5 - half)) / (2 * half);
            }
        }
    };
    for (let round = 0; round < 2; ++round) {
        for (let row = 0; row < rows; ++row) blurLine(row * columns, 1, columns);
        for (let column = 0; column < columns; ++column) blurLine(column, columns, rows);
    }
    return result;
}

/** `brightness` is from 0 to 1, or NaN where nothing is cut. */
function pictureOf({ columns, rows }: Grid, brightness: (pixel: number) => number): ImageData {
    const picture = new ImageData(columns, rows);
    for (let pixel = 0; pixel < columns * rows; ++pixel) {
        const grey = 255 * brightness(pixel);
        for (let channel = 0; channel < 3; ++channel)
            picture.data[4 * pixel + channel] = Number.isNaN(grey)
                ? uncutColour[channel]
                : grey * metalTint[channel];
        picture.data[4 * pixel + 3] = 255;
    }
    return picture;
}

function shaded(surfaces: Float64Array[], grid: Grid, { east, north, stepover }: Passes): ImageData[] {
    const formWidth = clamp((3 * stepover) / grid.pitch, grid.columns / 7, grid.columns / 4);
    const lightFrom = (
        x: number,
        y: number,
        weight: number,
    ): ((surface: number, pixel: number) => number) => {
        const angles = surfaces.map((heights) => climbs(heights, grid, x, y));
        const forms = angles.map((each) => blurred(each, grid, formWidth));
        const details = angles.map((each, k) => each.map((angle, i) => angle - forms[k][i]));
        const contrast = Math.max(
            leastContrast,
            ...details.map((each) => quantile(each.map(Math.abs), 0.75)),
        );
        return (k, i) => 0.45 * forms[k][i] * (x * 0.7 - y * 0.7) + (weight * details[k][i]) / contrast;
    };
    // Facets tilt the surface along the passes, and the far steeper scallops tilt it across them.
    const [along, across] = [lightFrom(east, north, 0.36), lightFrom(north, -east, 0.25)];
    return surfaces.map((_, k) =>
        pictureOf(grid, (i) => {
            const light = along(k, i) + across(k, i);
            return 0.58 + (0.44 * light) / Math.sqrt(1 + light * light);
        }),
    );
}

/** Lines of equal slope, with the scallops polished off: what a striped ceiling would show in the part. */
function zebra(surfaces: Float64Array[], grid: Grid, { east, north, stepover }: Passes): ImageData[] {
    const polish = Math.min(stepover / grid.pitch, grid.columns / 10);
    const [x, y] = [0.87 * east - 0.5 * north, 0.87 * north + 0.5 * east];
    const angles = surfaces.map((heights) => blurred(climbs(heights, grid, x, y), grid, polish));
    const stripe = Math.max(
        narrowestStripe,
        (quantile(angles[0], 0.9) - quantile(angles[0], 0.1)) / stripesAcross,
    );
    return angles.map((each) =>
        pictureOf(grid, (i) => 0.53 + 0.42 * clamp(3 * Math.cos((2 * Math.PI * each[i]) / stripe), -1, 1)),
    );
}

export function picturesOf(surfaces: Float64Array[], grid: Grid, passes: Passes, look: Look): ImageData[] {
    return (look === "zebra" ? zebra : shaded)(surfaces, grid, passes);
}
