// The upright wall that the side of a cutter leaves, seen square on from the cut. At each height, the passes at
// or below it clear a set of gaps along each line of sight, and the wall is the far end of the nearest gap. The
// top of the stock is not known, so a wall rises to the top of the picture. The tool's rounded corner is left out.
import { clamp } from "../model/columns.ts";
import type { Chord, Grid } from "./heights.ts";
import type { Tool } from "./tools.ts";

/** A place on a pass, and the level direction in which its wall lies. */
export interface Sight {
    x: number;
    y: number;
    z: number;
    east: number;
    north: number;
}

/** Merges a gap into ascending pairs of near and far ends. */
function addGap(ends: number[], near: number, far: number): void {
    let first = 0;
    while (first < ends.length && ends[first + 1] < near) first += 2;
    let after = first;
    for (; after < ends.length && ends[after] <= far; after += 2) {
        near = Math.min(near, ends[after]);
        far = Math.max(far, ends[after + 1]);
    }
    if (after !== first + 2) ends.splice(first, after - first, near, far);
    ends[first] = near;
    ends[first + 1] = far;
}

function farEndOfNearestGap(ends: number[]): number {
    let i = 0;
    while (i + 2 < ends.length && ends[i + 2] < -ends[i + 1]) i += 2;
    return ends[i + 1] ?? -Infinity;
}

function clearAlong(
    chord: Chord,
    radius: number,
    sight: Sight,
    { left, pitch }: Grid,
    gaps: number[][],
): void {
    const start = (chord.x - sight.x) * sight.north - (chord.y - sight.y) * sight.east - left;
    const depth = (chord.x - sight.x) * sight.east + (chord.y - sight.y) * sight.north;
    const rightward = chord.east * sight.north - chord.north * sight.east;
    const inward = chord.east * sight.east + chord.north * sight.north;
    /** How deep the tool reaches (`sign` 1) or how shallow (−1), at `across` from the chord's start. */
    const reach = (across: number, sign: number): number => {
        const best = (across * Math.sign(rightward) + sign * radius * inward) / Math.abs(rightward);
        const run = clamp(best, 0, chord.run);
        return (
            depth +
            run * inward +
            sign * Math.sqrt(Math.max(0, radius ** 2 - (across - run * rightward) ** 2))
        );
    };
    const first = (start + Math.min(0, chord.run * rightward) - radius) / pitch;
    const end = (start + Math.max(0, chord.run * rightward) + radius) / pitch;
    for (let column = Math.max(0, Math.floor(first) + 1); column < Math.min(gaps.length, end); ++column)
        addGap(gaps[column], reach(column * pitch - start, -1), reach(column * pitch - start, 1));
}

/** How far the wall stands out towards the eye, on a grid whose left is from the sight and whose top is a Z. */
export function wallHeights(chords: Chord[], tool: Tool, sight: Sight, grid: Grid): Float64Array {
    const { top, pitch, columns, rows } = grid;
    const heights = new Float64Array((columns + 1) * (rows + 1));
    const gaps = Array.from({ length: columns + 1 }, (): number[] => []);
    const rising = [...chords].sort((a, b) => a.z - b.z);
    for (let row = rows, next = 0; row >= 0; --row) {
        for (; next < rising.length && rising[next].z + tool.corner <= top - row * pitch; ++next)
            clearAlong(rising[next], tool.diameter / 2, sight, grid, gaps);
        gaps.forEach((ends, column) => (heights[row * (columns + 1) + column] = -farEndOfNearestGap(ends)));
    }
    return heights;
}
