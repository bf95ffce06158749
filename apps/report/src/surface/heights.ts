// The height that an upright end mill leaves at each point of a grid: the lowest that it reaches there on any
// chord. The heights are exact, so a facet of a micrometre shows. Overhangs and upright walls do not.
//
// Testing every chord at every point would take minutes. But a convex tool sweeps a convex solid along a chord,
// so the height under one chord is a convex function of X and Y: it lies above its tangent plane, and over a
// rectangle it is highest at a corner. The grid is halved again and again, and each part drops the chords
// whose tangent plane lies above one well-placed chord at all four corners.
import { clamp } from "../model/columns.ts";
import type { Point } from "../model/track.ts";
import type { Tool } from "./tools.ts";

/** Points `pitch` apart, row by row from the top left. There is one more each way than there are pixels. */
export interface Grid {
    left: number;
    top: number;
    pitch: number;
    columns: number;
    rows: number;
}

/** A straight move of the tool's tip, from its lower end. */
export class Chord {
    readonly x: number;
    readonly y: number;
    readonly z: number;
    /** Its length and direction as seen from above. */
    readonly run: number;
    readonly east: number;
    readonly north: number;
    readonly slope: number;
    readonly sine: number;
    /** Whether it makes any of the surface, once that is known. */
    leavesMark = false;

    constructor(from: Point, to: Point) {
        const [low, high] = from[2] <= to[2] ? [from, to] : [to, from];
        this.x = low[0];
        this.y = low[1];
        this.z = low[2];
        this.run = Math.hypot(high[0] - low[0], high[1] - low[1]);
        this.east = this.run > 0 ? (high[0] - low[0]) / this.run : 1;
        this.north = this.run > 0 ? (high[1] - low[1]) / this.run : 0;
        this.slope = this.run > 0 ? (high[2] - low[2]) / this.run : 0;
        this.sine = this.slope / Math.hypot(1, this.slope);
    }

    /** As seen from above. */
    distanceTo(x: number, y: number): number {
        const along = (x - this.x) * this.east + (y - this.y) * this.north;
        const aside = (y - this.y) * this.east - (x - this.x) * this.north;
        const beyond = along - clamp(along, 0, this.run);
        return Math.sqrt(beyond * beyond + aside * aside);
    }
}

const smallestPart = 3;
/** Of two chords that are level with each other within this, one is enough. */
const sameHeightMm = 1e-7;

class Sweep {
    readonly radius: number;
    private readonly corner: number;
    private readonly flat: number;
    /** The gradient at the point last given to `heightAt`. */
    riseEast = 0;
    riseNorth = 0;

    constructor(tool: Tool) {
        this.radius = tool.diameter / 2;
        this.corner = tool.corner;
        this.flat = this.radius - tool.corner;
    }

    /** The height of the tool's underside above its tip, at a distance from its axis. */
    underside(distance: number): number {
        const out = distance - this.flat;
        return out > 0 ? this.corner - Math.sqrt(Math.max(0, this.corner ** 2 - out * out)) : 0;
    }

    /** Infinite where the tool does not pass over the point. */
    heightAt(chord: Chord, x: number, y: number): number {
        const along = (x - chord.x) * chord.east + (y - chord.y) * chord.north;
        const aside = (y - chord.y) * chord.east - (x - chord.x) * chord.north;
        const reach = Math.sqrt(this.radius ** 2 - aside * aside);
        if (!(along + reach > 0 && along - reach < chord.run)) return Infinity;
        const lead = this.deepestLead(chord, aside, reach, along);
        const distance = Math.sqrt(lead * lead + aside * aside);
        // The gradient points away from the axis. Between the chord's ends, it climbs as the chord does.
        const isBetweenEnds = chord.slope > 0 && lead < along && lead > along - chord.run;
        const rise = isBetweenEnds ? chord.slope / lead : this.risePerDistance(distance);
        this.riseEast = rise * (lead * chord.east - aside * chord.north);
        this.riseNorth = rise * (lead * chord.north + aside * chord.east);
        return chord.z + chord.slope * (along - lead) + this.underside(distance);
    }

    /** The slope of the underside, over the distance from the axis. */
    private risePerDistance(distance: number): number {
        const out = distance - this.flat;
        return out > 0 ? out / Math.sqrt(Math.max(1e-18, this.corner ** 2 - out * out)) / distance : 0;
    }

    /** How far a point is ahead of the tool's axis, along the chord, when the tool is lowest over it. */
    private deepestLead({ slope, sine, run }: Chord, aside: number, reach: number, along: number): number {
        if (slope === 0 || this.flat === 0) return clamp(reach * sine, along - run, along);
        if (this.corner === 0) return clamp(reach, along - run, along);
        // A bull nose has no closed form: find where its underside climbs as the chord does.
        const isTooSteep = (lead: number): boolean =>
            lead * this.risePerDistance(Math.sqrt(lead * lead + aside * aside)) > slope;
        let low = Math.max(along - run, -reach);
        let high = Math.min(along, reach);
        if (isTooSteep(low)) return low;
        if (!isTooSteep(high)) return high;
        while (high - low > 1e-7) {
            const middle = (low + high) / 2;
            if (isTooSteep(middle)) high = middle;
            else low = middle;
        }
        return low;
    }
}

/** Those of `chords` that may be the lowest somewhere within `dx` and `dy` of a point. */
function contenders(sweep: Sweep, chords: Chord[], x: number, y: number, dx: number, dy: number): Chord[] {
    const spread = Math.sqrt(dx * dx + dy * dy);
    let champion: Chord | undefined;
    let lowest = Infinity;
    for (const chord of chords) {
        if (chord.z >= lowest || chord.distanceTo(x, y) + spread >= sweep.radius) continue;
        const height = sweep.heightAt(chord, x, y);
        if (height >= lowest) continue;
        champion = chord;
        lowest = height;
    }
    const toBeat = (east: number, north: number): number =>
        champion ? sweep.heightAt(champion, x + east, y + north) - sameHeightMm : Infinity;
    const northEast = toBeat(dx, dy),
        southEast = toBeat(dx, -dy),
        northWest = toBeat(-dx, dy),
        southWest = toBeat(-dx, -dy);
    const highest = Math.max(northEast, southEast, northWest, southWest);
    return chords.filter((chord) => {
        if (chord === champion) return true;
        const nearest = chord.distanceTo(x, y) - spread;
        if (nearest >= sweep.radius || chord.z + sweep.underside(nearest) >= highest) return false;
        const height = sweep.heightAt(chord, x, y);
        const east = sweep.riseEast * dx;
        const north = sweep.riseNorth * dy;
        return (
            height === Infinity ||
            height + east + north < northEast ||
            height + east - north < southEast ||
            height - east + north < northWest ||
            height - east - north < southWest
        );
    });
}

/** Infinite where nothing is cut. It also sets each chord's `leavesMark`. */
export function cutHeights(allChords: Chord[], tool: Tool, grid: Grid): Float64Array {
    const { left, top, pitch, columns, rows } = grid;
    const heights = new Float64Array((columns + 1) * (rows + 1)).fill(Infinity);
    const sweep = new Sweep(tool);
    const cutPoint = (chords: Chord[], column: number, row: number): void => {
        const at = row * (columns + 1) + column;
        let lowest: Chord | undefined;
        for (const chord of chords) {
            const height = sweep.heightAt(chord, left + column * pitch, top - row * pitch);
            if (height >= heights[at]) continue;
            heights[at] = height;
            lowest = chord;
        }
        if (lowest) lowest.leavesMark = true;
    };
    const cutPart = (chords: Chord[], column: number, row: number, width: number, height: number): void => {
        if (chords.length <= 1 || Math.max(width, height) <= smallestPart) {
            for (let j = row; j < row + height; ++j)
                for (let i = column; i < column + width; ++i) cutPoint(chords, i, j);
            return;
        }
        const [dx, dy] = [((width - 1) * pitch) / 2, ((height - 1) * pitch) / 2];
        const kept = contenders(sweep, chords, left + column * pitch + dx, top - row * pitch - dy, dx, dy);
        const [west, upper] = [width >> 1, height >> 1];
        cutPart(kept, column, row, west, upper);
        cutPart(kept, column + west, row, width - west, upper);
        cutPart(kept, column, row + upper, west, height - upper);
        cutPart(kept, column + west, row + upper, width - west, height - upper);
    };
    cutPart(allChords, 0, 0, columns + 1, rows + 1);
    return heights;
}
