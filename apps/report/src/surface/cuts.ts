import { clamp, unpack } from "../model/columns.ts";
import type { CutterData } from "../model/data.ts";
import { nearestOnEdge, type Point } from "../model/track.ts";
import { Chord } from "./heights.ts";
import type { Sight } from "./wall.ts";

/** Chords of a curve turn by no more than this, unless they are shorter than a pixel. No shading shows it. */
const hiddenTurn = 0.001;
/** A deeper dent or a sharper turn is the shape of the part, and not a facet. */
const deepestFacetMm = 0.02;
const sharpestFacet = 0.35;
/** A facet in a level pass may leave no wall, so any in a 3D finish comes first. */
const levelWeight = 0.02;

/** A rectangle about an X and a Y. */
export interface Area {
    x: number;
    y: number;
    halfWidth: number;
    halfHeight: number;
}

/** One program's cuts, as parabolas. Piece i runs from point i − 1 to point i. */
export class Cuts {
    private readonly end: Float64Array[];
    private readonly bulge: Float64Array[];
    private readonly tool: Float64Array;
    private readonly cuts: Float64Array;
    /** For each tool, the length of its cuts as seen from above, and how much of that slopes. */
    private readonly runs = new Map<number, { sloped: number; whole: number }>();

    constructor(readonly data: CutterData) {
        this.end = data.end_mm.map(unpack);
        this.bulge = data.bulge_mm.map(unpack);
        this.tool = unpack(data.tool);
        this.cuts = unpack(data.cuts);
        const [x, y, z] = this.end;
        for (let i = 1; i < z.length; ++i) {
            if (!this.cuts[i]) continue;
            if (!this.runs.has(this.tool[i])) this.runs.set(this.tool[i], { sloped: 0, whole: 0 });
            const runs = this.runs.get(this.tool[i])!;
            const run = Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]);
            runs.whole += run;
            if (z[i] !== z[i - 1]) runs.sloped += run;
        }
    }

    /** The number of the tool that cuts nearest to `point`. */
    toolAt(point: Point): number {
        return this.tool[this.pieceAt(point)];
    }

    /** The walls on either side of the pass at `point`, past any passes that overlap it: the nearer first. */
    wallsAt(point: Point, diameter: number): Sight[] {
        const [x, y, z] = this.end;
        const own = this.pieceAt(point);
        const sightFrom = (i: number, share: number, towards?: Sight): Sight => {
            const run = Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]);
            const [east, north] = run > 0 ? [(y[i] - y[i - 1]) / run, (x[i - 1] - x[i]) / run] : [0, 1];
            const sign = towards && east * towards.east + north * towards.north < 0 ? -1 : 1;
            const place = this.pointAt(i, share);
            return { x: place[0], y: place[1], z: place[2], east: sign * east, north: sign * north };
        };
        // To the right, where climb milling has the wall.
        const right = sightFrom(own, nearestOnEdge(this.end, own, point)[0]);
        const crossings: { piece: number; share: number; depth: number }[] = [];
        const aside = (i: number): number => (x[i] - right.x) * right.north - (y[i] - right.y) * right.east;
        for (let i = 1; i < x.length; ++i) {
            if (!this.cuts[i] || this.tool[i] !== this.tool[own] || Math.min(z[i - 1], z[i]) > right.z + 1e-3)
                continue;
            const share = aside(i - 1) / (aside(i - 1) - aside(i));
            if (!(share >= 0 && share <= 1)) continue;
            const [atX, atY] = this.pointAt(i, share);
            crossings.push({
                piece: i,
                share,
                depth: (atX - right.x) * right.east + (atY - right.y) * right.north,
            });
        }
        const walls = [1, -1].map((sign) => {
            const towards = { ...right, east: sign * right.east, north: sign * right.north };
            let wall = { sight: towards, depth: 0 };
            for (const { piece, share, depth } of crossings.sort((a, b) => sign * (a.depth - b.depth)))
                if (sign * depth > wall.depth + deepestFacetMm && sign * depth < wall.depth + diameter)
                    wall = {
                        sight: { ...sightFrom(piece, share, towards), z: right.z },
                        depth: sign * depth,
                    };
            return wall;
        });
        return walls.sort((a, b) => a.depth - b.depth).map(({ sight }) => sight);
    }

    /** Whether a tool spends a good part of its way on slopes, as in a 3D finish. */
    cutsSlopes(tool: number): boolean {
        const { sloped = 0, whole = 0 } = this.runs.get(tool) ?? {};
        return sloped > whole / 5;
    }

    /** Whether every cut in the area is held. */
    covers({ x, y, halfWidth, halfHeight }: Area): boolean {
        const { centre_mm, reach_mm } = this.data;
        const farthest = Math.max(
            Math.abs(x - centre_mm[0]) + halfWidth,
            Math.abs(y - centre_mm[1]) + halfHeight,
        );
        return farthest <= (reach_mm ?? Infinity);
    }

    /** A tool's cuts in an area, with curves cut too finely to see in pixels of `pitch`. */
    chordsIn(area: Area, pitch: number, tool: number): Chord[] {
        const [x, y] = this.end;
        const isFar = (
            values: Float64Array,
            i: number,
            bulge: number,
            middle: number,
            half: number,
        ): boolean =>
            Math.abs(values[i] + values[i - 1] - 2 * middle) - Math.abs(values[i] - values[i - 1]) >
            2 * (half + Math.abs(bulge));
        const chords: Chord[] = [];
        for (let i = 1; i < x.length; ++i) {
            if (!this.cuts[i] || this.tool[i] !== tool) continue;
            if (isFar(x, i, this.bulge[0][i], area.x, area.halfWidth)) continue;
            if (isFar(y, i, this.bulge[1][i], area.y, area.halfHeight)) continue;
            const length = Math.hypot(...this.end.map((values) => values[i] - values[i - 1]));
            const turn = (8 * Math.hypot(...this.bulge.map((values) => values[i]))) / length;
            const steps = clamp(Math.ceil(Math.min(turn / hiddenTurn, length / pitch)) || 1, 1, 1000);
            for (let step = 1, from = this.pointAt(i, 0); step <= steps; ++step)
                chords.push(new Chord(from, (from = this.pointAt(i, step / steps))));
        }
        return chords;
    }

    /**
     * The middle of the square of side `width` where facets cover the most ground and are deepest. Undefined if
     * there are none.
     */
    mostFaceted(width: number): Point | undefined {
        const [x, y, z] = this.end;
        const squares = new Map<number, { score: number; point: number; offCentre: number }>();
        let [lastRun, lastClimb, lastBearing] = [0, 0, 0];
        for (let i = 1; i < x.length; ++i) {
            const isStraightCut = this.cuts[i] && this.bulge.every((values) => values[i] === 0);
            const run = isStraightCut ? Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]) : 0;
            const climb = Math.atan2(z[i] - z[i - 1], run);
            const bearing = Math.atan2(y[i] - y[i - 1], x[i] - x[i - 1]);
            const isLevel = climb === 0 && lastClimb === 0;
            const turn = Math.abs(isLevel ? bearing - lastBearing : climb - lastClimb);
            const length = Math.min(run, lastRun, width / 4);
            [lastRun, lastClimb, lastBearing] = [run, climb, bearing];
            if (length === 0 || turn === 0 || turn > sharpestFacet) continue;
            // A ramp into a pocket is cut away again.
            if (!isLevel && !this.cutsSlopes(this.tool[i])) continue;
            const [u, v] = [x[i - 1] / width, y[i - 1] / width];
            const key = Math.round(u) * 2 ** 20 + Math.round(v);
            const square = squares.get(key) ?? { score: 0, point: 0, offCentre: Infinity };
            // Steep slopes hardly show from above.
            const weight = isLevel ? levelWeight : Math.cos(climb) ** 4;
            square.score += Math.min((turn * length) / 8, deepestFacetMm) * length * weight;
            const offCentre = Math.hypot(u - Math.round(u), v - Math.round(v));
            if (offCentre <= square.offCentre) Object.assign(square, { point: i - 1, offCentre });
            squares.set(key, square);
        }
        let best: { score: number; point: number } | undefined;
        for (const square of squares.values()) if (square.score > (best?.score ?? 0)) best = square;
        return best && [x[best.point], y[best.point], z[best.point]];
    }

    private pieceAt(point: Point): number {
        let [least, piece] = [Infinity, 1];
        for (let i = 1; i < this.cuts.length; ++i) {
            const squared = this.cuts[i] ? nearestOnEdge(this.end, i, point)[1] : Infinity;
            if (squared <= least) [least, piece] = [squared, i];
        }
        return piece;
    }

    private pointAt(i: number, share: number): Point {
        const along = (axis: number): number =>
            (1 - share) * this.end[axis][i - 1] +
            share * this.end[axis][i] +
            4 * share * (1 - share) * this.bulge[axis][i];
        return [along(0), along(1), along(2)];
    }
}
