import { card, element } from "../dom.ts";
import type { Model, Program } from "../model/model.ts";
import { percent, plural, rounded } from "../units.ts";

/** How many cutting blocks there are of each length, on a logarithmic scale of length. */
export function histogramCard({ programs, units, data }: Model): HTMLElement | undefined {
    const { first_decade, bins_per_decade, counts } = programs[0].data.block_lengths;
    const shareOf = ({ data }: Program, bin: number): number =>
        data.block_lengths.counts[bin] / data.cuts || 0;
    const tallest = counts.map((_, bin) => Math.max(...programs.map((program) => shareOf(program, bin))));
    const used = tallest.flatMap((share, bin) => (share > 0 ? [bin] : []));
    if (used.length === 0) return undefined;
    const peak = Math.max(...tallest);
    const edge = (bin: number): string => rounded(10 ** (first_decade + bin / bins_per_decade));

    const columns: HTMLElement[] = [];
    for (let bin = used[0] - (used[0] % bins_per_decade); bin <= used[used.length - 1]; ++bin) {
        const blocks = programs.map(({ data }) => data.block_lengths.counts[bin]);
        const bars = programs.map((program, i) => {
            const bar = element("i", program.role);
            bar.style.height = blocks[i] > 0 ? `max(1px, ${(100 * shareOf(program, bin)) / peak}%)` : "0";
            return bar;
        });
        const column = element(
            "div",
            "bin",
            ...bars,
            bin % bins_per_decade === 0 && element("span", "", edge(bin)),
        );
        const lines = programs.map(({ title }, i) => `${title}: ${plural(blocks[i], "block")}`);
        column.title = [`${edge(bin)} to ${edge(bin + 1)} ${units.name}`, ...lines].join("\n");
        columns.push(column);
    }
    return card(
        "lengths",
        "Block lengths",
        element(
            "p",
            "hint",
            `Share of cutting blocks by length in ${units.mm === 1 ? "mm" : "inches"}${data.extra_axes.letters && ", along X, Y and Z alone"}.\u2003`,
            ...programs.map(
                ({ role, title }) => programs.length > 1 && element("span", `tag ${role}`, title),
            ),
        ),
        element("div", "histogram", element("span", "peak", percent(peak)), ...columns),
    );
}
