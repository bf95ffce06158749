import { clamp, indexAt, interpolate, unpack } from "./columns.ts";
import type { ProfileData, RangeData } from "./data.ts";
import type { Track } from "./track.ts";

/** A quantity's least, mean and greatest value over each step that ends at an index. */
export interface Range {
    low: Float64Array;
    mean: Float64Array;
    high: Float64Array;
}

function unpackRange(data: RangeData): Range {
    return { low: unpack(data.low), mean: unpack(data.mean), high: unpack(data.high) };
}

/** One program's motion over time. */
export class Profile {
    readonly seconds: Float64Array;
    readonly common: Float64Array;
    readonly feed: Range;
    readonly accel: Range;
    readonly jerk: Range;
    readonly vibration: Range;

    /** `feedIsAlongTrack` is false where extra axes move, since F may then count degrees. */
    constructor(data: ProfileData, track: Track, feedIsAlongTrack: boolean) {
        this.seconds = unpack(data.end_s);
        this.feed = unpackRange(data.feed_mm_min);
        this.accel = unpackRange(data.accel_mm_s2);
        this.jerk = unpackRange(data.jerk_mm_s3);
        this.vibration = unpackRange(data.vibration_um);
        this.common = new Float64Array(this.seconds.length);
        if (track.size > 1) this.locateOn(track, unpack(data.line), feedIsAlongTrack);
    }

    /**
     * Integrates the feed, and keeps the sum from drifting by holding it within the line being run. Where the feed
     * will not do, a line is taken to run at an even pace.
     */
    private locateOn(track: Track, lines: Float64Array, feedIsAlongTrack: boolean): void {
        let along = 0;
        for (let i = 1; i < lines.length; ++i) {
            const from = track.along[Math.max(0, indexAt(track.line, lines[i]) - 1)];
            const next = indexAt(track.line, lines[i] + 1);
            const to =
                track.along[
                    track.line[next] > lines[i] && track.line[next - 1] === lines[i] ? next - 1 : next
                ];
            const travelled = feedIsAlongTrack
                ? (this.feed.mean[i] / 60) * (this.seconds[i] - this.seconds[i - 1])
                : (to - along) / Math.max(1, indexAt(lines, lines[i] + 1) - i);
            along = Math.max(along, clamp(along + travelled, from, to));
            this.common[i] = interpolate(track.along, track.common, along);
        }
    }
}
