import { buttonGroup, choice, element, signButton, watchSize } from "../dom.ts";
import { clamp } from "../model/columns.ts";
import type { Model, Program } from "../model/model.ts";
import type { Point } from "../model/track.ts";
import { roundBelow } from "../viewer/gauges.ts";
import { type Area, Cuts } from "./cuts.ts";
import { cutHeights, type Grid } from "./heights.ts";
import { type Look, type Passes, passesOf, picturesOf } from "./shading.ts";
import { ToolFields } from "./tool_fields.ts";
import type { Tool } from "./tools.ts";
import { wallHeights } from "./wall.ts";

const firstWidthMm = 12;
const [leastWidthMm, mostWidthMm] = [0.75, 96];
const mostColumns = 800;
/** Pixels that are worked out beyond each edge of a picture, since filters go wrong at an edge. */
const fringe = 20;
/** The cursor moves with the pointer over a plot, faster than surfaces can be cut. */
const restMs = 120;

type Side = "above" | "wall" | "opposite";

/** Each program's heights on one grid. */
interface Scene {
    grid: Grid;
    surfaces: Float64Array[];
    passes: Passes;
    /** The X and Y in its middle, and the part of the plan whose cuts it needs. */
    area: Area;
    /** The place that is so far to the right of the middle, and so far up. */
    pointAt(right: number, up: number): Point;
    /** How far above the middle the cursor is. */
    cursorUp: number;
}

/** One program's picture. */
class Pane {
    readonly canvas = element("canvas");
    readonly scale = element("span", "scale");
    readonly cursor = element("span", "spot");
    readonly node: HTMLElement;

    constructor(
        { role, title }: Program,
        readonly cuts: Cuts,
    ) {
        this.canvas.setAttribute("aria-label", `${title}: the simulated surface`);
        const caption = element("figcaption", `tag ${role}`, title);
        this.node = element("figure", `cut ${role}`, this.canvas, caption, this.scale, this.cursor);
    }
}

/** The same window of each program's simulated cut, side by side. */
class SurfaceView {
    readonly node: HTMLElement;
    private readonly tools: ToolFields;
    private readonly place = element("span", "hint place");
    private side: Side;
    private scene?: Scene;
    private sceneKey = "";
    private width = firstWidthMm;
    private look: Look = "shaded";
    private timer = 0;
    private isInSight = true;

    constructor(
        private readonly model: Model,
        private readonly panes: Pane[],
        signal: AbortSignal,
    ) {
        this.tools = new ToolFields(model, panes[0].cuts, () => this.redraw());
        // A fault matters more than a facet, so the cursor then stays on it.
        const { max_mm = 0, tolerance_mm = 0 } = model.data.deviation ?? {};
        const { cuts } = panes[0];
        const faceted = max_mm <= tolerance_mm && cuts.mostFaceted(firstWidthMm / 2);
        if (faceted) this.moveCursorTo(faceted);
        const number = cuts.toolAt(this.cursorPoint());
        const { corner, diameter } = this.tools.show(number);
        this.side = corner === diameter / 2 || cuts.cutsSlopes(number) ? "above" : "wall";
        if (faceted && this.side === "wall") {
            const [{ x, y, z }] = cuts.wallsAt(faceted, diameter);
            this.moveCursorTo([x, y, z]);
        }
        this.node = element(
            "section",
            "card surface",
            this.toolbar(),
            element("div", "cuts", ...panes.map(({ node }) => node)),
            this.tools.node,
            element(
                "p",
                "hint",
                "This is geometry alone: the shape that this one tool sweeps along the programmed path, with small ",
                "slopes exaggerated alike in each picture. The controller's blending, vibration, tool flex and the ",
                "material play no part. ",
                panes.some(({ cuts }) => cuts.data.has_chorded_arcs) &&
                    `Arcs are cut into the chords that ${model.data.controller.name} makes of them. `,
                model.data.command === "compare-programs" && "Both pictures use the first program's tool. ",
                "A ring marks the cursor. Click here or on the path below to move.",
            ),
        );
        this.listen(signal);
    }

    private toolbar(): HTMLElement {
        const zoomBy = (factor: number) => (): void => {
            this.width = clamp(this.width / factor, leastWidthMm, mostWidthMm);
            this.redraw();
        };
        const sides: [string, Side][] = [
            ["From above", "above"],
            ["Wall", "wall"],
            ["Opposite wall", "opposite"],
        ];
        const looks: [string, Look][] = [
            ["Shaded", "shaded"],
            ["Zebra", "zebra"],
        ];
        return element(
            "div",
            "toolbar",
            element("h2", "", "Simulated surface"),
            this.place,
            choice("Side", sides, this.side, (side) => {
                this.side = side;
                this.redraw();
            }),
            choice("Look", looks, this.look, (look) => {
                this.look = look;
                this.redraw();
            }),
            buttonGroup(
                "Zoom the surface",
                signButton("+", "Look closer at the surface", zoomBy(2)),
                signButton("−", "Show more of the surface", zoomBy(1 / 2)),
            ),
        );
    }

    private listen(signal: AbortSignal): void {
        for (const { canvas } of this.panes)
            canvas.addEventListener("click", ({ offsetX, offsetY }) => {
                const mmPerPixel = this.width / canvas.clientWidth;
                const [right, up] = [offsetX - canvas.clientWidth / 2, canvas.clientHeight / 2 - offsetY];
                if (this.scene) this.moveCursorTo(this.scene.pointAt(right * mmPerPixel, up * mmPerPixel));
            });
        this.model.cursor.watch(() => this.redraw(restMs));
        watchSize(this.panes[0].node, signal, () => this.redraw());
        const lookout = new IntersectionObserver((entries) => {
            this.isInSight = entries[entries.length - 1].isIntersecting;
            if (this.isInSight && this.node.ariaBusy === "true") this.redraw();
        });
        lookout.observe(this.node);
        signal.addEventListener("abort", () => {
            clearTimeout(this.timer);
            lookout.disconnect();
        });
    }

    private moveCursorTo(point: Point): void {
        this.model.cursor.set({ common: this.model.programs[0].track.nearestCut(point) });
    }

    private cursorPoint(): Point {
        const { track } = this.model.programs[0];
        return track.pointAt(track.spotAt(this.model.cursor.value.common));
    }

    private redraw(afterMs = 0): void {
        clearTimeout(this.timer);
        this.node.ariaBusy = "true";
        this.timer = window.setTimeout(() => {
            // Cutting takes a moment, which would make the plots below stutter for a picture that is not seen.
            if (this.scene && !this.isInSight) return;
            if (this.panes[0].node.clientWidth > 0) this.draw();
            this.node.ariaBusy = "false";
        }, afterMs);
    }

    /** About the origin. */
    private grid(): Grid {
        const { clientWidth, clientHeight } = this.panes[0].node;
        const shown = Math.min(mostColumns, Math.round(clientWidth * devicePixelRatio));
        const [columns, rows] = [
            shown + 2 * fringe,
            Math.ceil((shown * clientHeight) / clientWidth) + 2 * fringe,
        ];
        const pitch = this.width / shown;
        return { left: (-columns * pitch) / 2, top: (rows * pitch) / 2, pitch, columns, rows };
    }

    private sceneFromAbove([x, y, z]: Point, frame: Grid, tool: Tool, number: number): Scene {
        const grid = { ...frame, left: x + frame.left, top: y + frame.top };
        const area = {
            x,
            y,
            halfWidth: tool.diameter / 2 - frame.left,
            halfHeight: tool.diameter / 2 + frame.top,
        };
        const chords = this.panes.map(({ cuts }) => cuts.chordsIn(area, grid.pitch, number));
        const surfaces = chords.map((each) => cutHeights(each, tool, grid));
        return {
            grid,
            surfaces,
            passes: passesOf(chords[0], grid),
            area,
            pointAt: (right, up) => [x + right, y + up, z],
            cursorUp: 0,
        };
    }

    private sceneOfWall(point: Point, frame: Grid, tool: Tool, number: number): Scene {
        const sight = this.panes[0].cuts.wallsAt(point, tool.diameter)[this.side === "wall" ? 0 : 1];
        const { x, y, z, east, north } = sight;
        // The wall rises from the pass, which therefore lies low in the picture.
        const middle = z + tool.corner + frame.top / 2;
        const grid = { ...frame, top: middle + frame.top };
        const half = tool.diameter / 2 - Math.SQRT2 * frame.left;
        const area = { x, y, halfWidth: half, halfHeight: half };
        return {
            grid,
            surfaces: this.panes.map(({ cuts }) =>
                wallHeights(cuts.chordsIn(area, grid.pitch, number), tool, sight, grid),
            ),
            passes: { east: 1, north: 0, stepover: 0 },
            area,
            pointAt: (right, up) => [x + right * north, y - right * east, Math.min(z, middle + up)],
            cursorUp: z - middle,
        };
    }

    private sceneAtCursor(): Scene {
        const point = this.cursorPoint();
        const number = this.panes[0].cuts.toolAt(point);
        const inputs = [point, this.grid(), this.tools.show(number), number] as const;
        const key = JSON.stringify([inputs, this.side]);
        if (!this.scene || key !== this.sceneKey)
            this.scene = this.side === "above" ? this.sceneFromAbove(...inputs) : this.sceneOfWall(...inputs);
        this.sceneKey = key;
        return this.scene;
    }

    private draw(): void {
        const { units } = this.model;
        const { grid, surfaces, passes, area, cursorUp } = this.sceneAtCursor();
        const isHeld = this.panes.every(({ cuts }) => cuts.covers(area));
        const pictures = picturesOf(surfaces, grid, passes, this.look);
        const barMm = roundBelow(this.width / 5 / units.mm) * units.mm;
        this.panes.forEach(({ canvas, scale, cursor }, i) => {
            Object.assign(canvas, { width: grid.columns - 2 * fringe, height: grid.rows - 2 * fringe });
            if (isHeld) canvas.getContext("2d")?.putImageData(pictures[i], -fringe, -fringe);
            cursor.style.top = `${50 - (100 * cursorUp) / (canvas.height * grid.pitch)}%`;
            scale.style.width = `${(100 * barMm) / this.width}%`;
            scale.textContent = units.length(barMm);
        });
        this.place.textContent = isHeld
            ? `Near X ${units.coordinate(area.x)}, Y ${units.coordinate(area.y)}`
            : this.whatIsHeld();
    }

    private whatIsHeld(): string {
        const { units } = this.model;
        const reach = Math.min(...this.panes.map(({ cuts }) => cuts.data.reach_mm ?? Infinity));
        const [x, y] = this.panes[0].cuts.data.centre_mm.map((mm) => units.coordinate(mm));
        return `The program is so long that the report holds its surface only within ${units.length(Math.max(0, reach))} of X ${x}, Y ${y}.`;
    }
}

/** Nothing where no upright cutter makes the surface. It moves the cursor to where the facets are deepest. */
function whyNoSurface({ data, subject }: Model): string {
    if (subject.data.extrudes) return "a printer adds material, and does not cut it";
    if (data.extra_axes.letters) return "the cuts move more axes than X, Y and Z";
    return subject.data.cutter
        ? "no cut has a path that hodo can follow"
        : "a laser or a lathe has no upright cutter";
}

export function surfacePanel(model: Model, signal: AbortSignal): HTMLElement {
    const panes = model.programs.flatMap((program) => {
        const { cutter } = program.data;
        return cutter && cutter.cuts.size > 0 ? new Pane(program, new Cuts(cutter)) : [];
    });
    if (panes.length === model.programs.length) return new SurfaceView(model, panes, signal).node;
    return element(
        "p",
        "card hint no-surface",
        `There is no view of the cut surface, since ${whyNoSurface(model)}.`,
    );
}
