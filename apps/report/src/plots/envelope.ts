import { indexAt, last } from "../model/columns.ts";
import type { Range } from "../model/profile.ts";

export type Envelope = Record<keyof Range, (number | null)[]>;

/**
 * The top of a scale that suits nearly all of the values. A few spikes run off it rather than flatten the
 * rest. Zeros have no say, or a plot of nothing but spikes would cut them all off.
 */
export function scaleTop(values: (number | null)[]): number {
    const sorted = Float64Array.from(values, (value) => value ?? 0)
        .sort()
        .filter((value) => value > 0);
    return Math.min(last(sorted), 2 * (sorted[Math.floor(0.9 * sorted.length)] ?? 0));
}

/**
 * Reduces a stepped quantity to `bins` equal parts of [from, to], keeping each part's extremes, so that no
 * peak is lost however far the plot is zoomed out. Step i lasts from `ends[i - 1]` to `ends[i]`.
 */
export function envelope(ends: Float64Array, range: Range, from: number, to: number, bins: number): Envelope {
    const result: Envelope = { low: [], mean: [], high: [] };
    const width = (to - from) / bins;
    let i = Math.max(1, indexAt(ends, from));
    for (let bin = 0; bin < bins; ++bin) {
        const [left, right] = [from + bin * width, bin + 1 < bins ? from + (bin + 1) * width : to];
        let [low, high, sum, covered] = [Infinity, -Infinity, 0, 0];
        for (; i < ends.length && ends[i - 1] <= right; ++i) {
            const overlap = Math.min(right, ends[i]) - Math.max(left, ends[i - 1]);
            if (overlap >= 0) {
                low = Math.min(low, range.low[i]);
                high = Math.max(high, range.high[i]);
                sum += overlap * range.mean[i];
                covered += overlap;
            }
            if (ends[i] > right) break;
        }
        result.low.push(covered > 0 ? low : null);
        result.mean.push(covered > 0 ? sum / covered : null);
        result.high.push(covered > 0 ? high : null);
    }
    return result;
}
