import { Units } from "../units.ts";
import { last } from "./columns.ts";
import type { ProgramData, ReportData } from "./data.ts";
import { Listing } from "./listing.ts";
import { Profile } from "./profile.ts";
import { Track } from "./track.ts";

export interface Program {
    data: ProgramData;
    /** "Before" and "After", or "A" and "B" where neither was made from the other. */
    title: string;
    role: "before" | "after";
    track: Track;
    profile: Profile;
    listing: Listing;
}

/** A value that the views share. */
export class Shared<T> {
    private readonly listeners: ((value: T) => void)[] = [];

    constructor(public value: T) {}

    set(value: T): void {
        this.value = value;
        for (const listener of this.listeners) listener(value);
    }

    /** Calls `listener` now and at every change. */
    watch(listener: (value: T) => void): void {
        this.listeners.push(listener);
        listener(this.value);
    }
}

/** The place that all views point at. */
export interface Cursor {
    /** The distance along the first program. */
    common: number;
    /** The line that the user named, which may have no move of its own. */
    named?: { program: Program; line: number };
}

export class Model {
    readonly units: Units;
    readonly programs: Program[];
    /** The program that the report is about: the second, where there are two. */
    readonly subject: Program;
    readonly length: number;
    /** Where the deviation is largest; undefined if there is none. */
    readonly worst?: number;
    readonly cursor: Shared<Cursor>;

    constructor(readonly data: ReportData) {
        this.units = new Units(data.units);
        const titles = data.command === "compare-programs" ? ["A", "B"] : ["Before", "After"];
        const alone = data.programs.length === 1;
        this.programs = data.programs.map((program, i) => {
            const track = new Track(program.path);
            return {
                data: program,
                title: alone ? "Program" : titles[i],
                role: alone || i > 0 ? "after" : "before",
                track,
                profile: new Profile(program.profile, track, !data.extra_axes.letters),
                listing: new Listing(program.listing),
            };
        });
        this.subject = this.programs[this.programs.length - 1];
        this.length = Math.max(...this.programs.map(({ track }) => last(track.common)));
        this.worst = this.findWorst();
        this.cursor = new Shared<Cursor>({ common: this.worst ?? this.length / 2 });
    }

    goToLine(program: Program, line: number): void {
        this.cursor.set({ common: program.track.middleOfLine(line), named: { program, line } });
    }

    /** The largest deviation in the blocks that replace the line where the bound is largest. */
    private findWorst(): number | undefined {
        const { track } = this.subject;
        const { deviation } = this.data;
        if (!deviation?.max_mm || !track.deviation || track.size < 2) return undefined;
        const source = this.programs[0].track;
        const [start, end] = source.pointsOfLine(deviation.line);
        const from = track.pointsOfLine(track.spotAt(source.common[start]).line)[0];
        const to = track.pointsOfLine(track.spotAt(source.common[end]).line)[1];
        let worst = to;
        for (let i = from + 1; i < to; ++i) if (track.deviation[i] > track.deviation[worst]) worst = i;
        return track.common[worst];
    }
}
