import { clamp, indexAt, unpack } from "./columns.ts";
import type { PathData } from "./data.ts";

/** The low bits of a point's flags, as in data/path_point.hpp. */
export const Move = { gap: 0, rapid: 1, line: 2, arc: 3, spline: 4 } as const;
const moveBits = 7;
const blockEndBit = 8;

export type Point = [number, number, number];

/** A place on the edge that ends at point `index`. */
export interface Spot {
    index: number;
    share: number;
    line: number;
}

/** The share of the edge that ends at `i` where it is nearest to `point`, and the squared distance there. */
export function nearestOnEdge([x, y, z]: Float64Array[], i: number, point: Point): [number, number] {
    const dx = x[i] - x[i - 1],
        dy = y[i] - y[i - 1],
        dz = z[i] - z[i - 1];
    const px = point[0] - x[i - 1],
        py = point[1] - y[i - 1],
        pz = point[2] - z[i - 1];
    const share = clamp((px * dx + py * dy + pz * dz) / (dx * dx + dy * dy + dz * dz || 1), 0, 1);
    return [share, (px - share * dx) ** 2 + (py - share * dy) ** 2 + (pz - share * dz) ** 2];
}

/** One program's tool path. */
export class Track {
    readonly position: Float64Array[];
    readonly angle?: Float64Array;
    readonly along: Float64Array;
    /** The distance along the first program at the same place: the axis that links every view. */
    readonly common: Float64Array;
    readonly line: Float64Array;
    readonly feed: Float64Array;
    readonly curvature: Float64Array;
    readonly offset?: Float64Array[];
    readonly deviation?: Float64Array;
    readonly size: number;
    private readonly flags: Float64Array;

    constructor(data: PathData) {
        this.position = data.position_mm.map(unpack);
        this.angle = data.angle_deg && unpack(data.angle_deg);
        this.along = unpack(data.along_mm);
        this.common = data.match ? unpack(data.match.source_mm) : this.along;
        this.line = unpack(data.line);
        this.feed = unpack(data.feed_mm_min);
        this.curvature = unpack(data.curvature_per_mm);
        this.offset = data.match?.offset_mm.map(unpack);
        this.deviation = data.match && unpack(data.match.deviation_mm);
        this.flags = unpack(data.flags);
        this.size = this.along.length;
    }

    move(index: number): number {
        return this.flags[index] & moveBits;
    }

    isCut(index: number): boolean {
        return this.move(index) >= Move.line;
    }

    endsBlock(index: number): boolean {
        return (this.flags[index] & blockEndBit) !== 0;
    }

    spotAt(common: number): Spot {
        const index = Math.max(1, indexAt(this.common, common));
        const span = this.common[index] - this.common[index - 1];
        const share = span > 0 ? clamp((common - this.common[index - 1]) / span, 0, 1) : 1;
        return { index, share, line: this.line[index] ?? 0 };
    }

    /** The spot's position, with its distance from the first program multiplied by `magnification`. */
    pointAt({ index, share }: Spot, magnification = 1): Point {
        const mix = (values: Float64Array): number =>
            values[index - 1] + share * (values[index] - values[index - 1]);
        const coordinate = (axis: number): number =>
            mix(this.position[axis]) + (this.offset ? (magnification - 1) * mix(this.offset[axis]) : 0);
        return [coordinate(0), coordinate(1), coordinate(2)];
    }

    /** The points between which a line moves; for a line without a move, those of the next that has one. */
    pointsOfLine(line: number): [number, number] {
        let first = Math.max(1, indexAt(this.line, line));
        while (first + 1 < this.size && this.move(first) === Move.gap) ++first;
        let end = first;
        while (end + 1 < this.size && this.line[end + 1] === this.line[first]) ++end;
        return [first - 1, end];
    }

    /** The `common` distance of the place on a cut that is nearest to `point`. */
    nearestCut(point: Point): number {
        let [least, common] = [Infinity, 0];
        for (let i = 1; i < this.size; ++i) {
            if (!this.isCut(i)) continue;
            const [share, squared] = nearestOnEdge(this.position, i, point);
            if (squared < least)
                [least, common] = [
                    squared,
                    this.common[i - 1] + share * (this.common[i] - this.common[i - 1]),
                ];
        }
        return common;
    }

    /** The `common` distances between which the tool keeps cutting, about a place. */
    strokeAt(common: number): [number, number] {
        let first = this.spotAt(common).index;
        let end = first;
        while (first > 0 && this.isCut(first)) --first;
        while (end + 1 < this.size && this.isCut(end) && this.isCut(end + 1)) ++end;
        return [this.common[first], this.common[end]];
    }

    middleOfLine(line: number): number {
        const [from, to] = this.pointsOfLine(line);
        return (this.common[from] + this.common[to]) / 2 || 0;
    }
}
