// What the C++ in ../../data writes. Lengths are millimetres, whatever the program's units.

/** Numbers in multiples of `step`, packed as data/column.hpp describes. */
export interface Column {
    size: number;
    step: number;
    data: string;
}

/** Points of the tool path. Apart from its place, a row describes the edge that ends there. */
export interface PathData {
    position_mm: [Column, Column, Column];
    /** Where the path is wrapped round a rotary axis, the angle of that axis. */
    angle_deg?: Column;
    along_mm: Column;
    line: Column;
    flags: Column;
    feed_mm_min: Column;
    curvature_per_mm: Column;
    /** Of a second program that follows the first. */
    match?: { offset_mm: [Column, Column, Column]; deviation_mm: Column; source_mm: Column };
    /** How far the drawing may be from the path; 0 if no point was dropped. */
    thinned_to_mm: number;
    has_every_block: boolean;
}

export interface RangeData {
    low: Column;
    mean: Column;
    high: Column;
}

/** The simulated motion, in slices of time. */
export interface ProfileData {
    period_s: number;
    slice_s: number;
    end_s: Column;
    line: Column;
    feed_mm_min: RangeData;
    accel_mm_s2: RangeData;
    jerk_mm_s3: RangeData;
    vibration_um: RangeData;
}

/** The cuts as parabolas, each from the end of the row before. See data/cutter_path.hpp. */
export interface CutterData {
    end_mm: [Column, Column, Column];
    bulge_mm: [Column, Column, Column];
    tool: Column;
    cuts: Column;
    /** Unless `reach_mm` is null, only the cuts within it of this X and Y are held. */
    centre_mm: [number, number];
    reach_mm: number | null;
    /** Lines with a comment, and the tool that cuts next. */
    comments: { tool: number; text: string }[];
    /** Some arcs are given as the chords that the controller runs. */
    has_chorded_arcs: boolean;
}

export interface ListingData {
    total_lines: number;
    line: Column;
    /** Base64 of the lines' own bytes, each ended by a line feed. */
    text: string;
}

export interface ProgramData {
    name: string;
    cuts: number;
    bytes: number;
    kinks: number;
    seconds: number;
    /** Null where they were not measured. */
    roughness_um: number | null;
    vibration_rms_um: number | null;
    extrudes: boolean;
    /** Bin i counts the cuts from 10^(first_decade + i / bins_per_decade) of the program's units. */
    block_lengths: { first_decade: number; bins_per_decade: number; counts: number[] };
    path: PathData;
    profile: ProfileData;
    listing: ListingData;
    /** Null where no upright cutter makes the surface. */
    cutter: CutterData | null;
}

export interface Remark {
    line: number;
    message: string;
    count: number;
}

export interface LeftAlone {
    reason: string;
    cuts: number;
    lines: [number, number][];
}

/** A change of options that helped on a sample. An option is named as the command's flag, without dashes. */
export interface Advice {
    text: string;
    settings: { option: string; value: string }[];
}

export interface ComparisonRow {
    name: string;
    /** It is the second program of the report. */
    shown?: boolean;
    tolerance_mm: number | null;
    ph_pieces: number | null;
    cuts: number;
    bytes: number;
    max_deviation_mm: number | null;
    kinks: number;
    peak_curvature_per_mm: number;
    curvature_is_estimate: boolean;
    seconds: number;
    jerk_limited_seconds: number;
}

export interface SimulationData {
    planner: "controller" | "stop" | "ph";
    controller_seconds: number;
    cutting_seconds: number;
    rapid_seconds: number;
    dwell_seconds: number;
    share_at_feed: number;
    peak_accel_mm_s2: number[];
    vibration: { modes: string } | null;
    causes: { reason: string; seconds: number }[];
    tools: { tool: number | null; seconds: number }[];
    slowest: { lines: [number, number]; lost_seconds: number }[];
}

/** How the path is drawn round one rotary axis. See data/trace.hpp. */
export interface Wrapping {
    /** 0 for A, which turns about X. */
    axis: number;
    depth_mm: number;
    depth_is_guess: boolean;
}

export interface ReportData {
    version: string;
    command: "smooth" | "simulate" | "compare-methods" | "compare-programs";
    units: "mm" | "inch";
    controller: { name: string; origin: string; planner_is_modelled: boolean };
    /** Those of A, B, C, U, V and W that move. */
    extra_axes: { letters: string; wrapping?: Wrapping };
    /** One program, or the one before and the one after. */
    programs: ProgramData[];
    /** Of the second program from the first; absent if their paths cannot be matched. */
    deviation?: { max_mm: number; line: number; tolerance_mm: number };
    /** What `verify` finds between two programs. */
    differences: Remark[];
    /** What the cycle times leave out or guess; empty if nothing. */
    time_caveat: string;
    goal?: string;
    method?: string;
    tool_diameter_mm?: number;
    left_alone: LeftAlone[];
    /** Lines whose time a simulation leaves out. */
    untimed: Remark[];
    advice: Advice[];
    warnings: Remark[];
    notes: string[];
    rows?: ComparisonRow[];
    simulation?: SimulationData;
}
