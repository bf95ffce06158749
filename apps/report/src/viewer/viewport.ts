import { GridHelper, Scene, Vector2, WebGLRenderer } from "three";

import { element, fill, watchSize } from "../dom.ts";
import { interpolate } from "../model/columns.ts";
import type { Model, Program } from "../model/model.ts";
import { Move, type Point } from "../model/track.ts";
import { barOutline } from "./axes.ts";
import { type Colouring, paletteOf } from "./colours.ts";
import { Drawing, type SharedUniforms } from "./drawing.ts";
import { Gauges, roundBelow } from "./gauges.ts";
import { Lens, viewpoints } from "./lens.ts";
import { type Hit, pick } from "./pick.ts";

export interface ViewSettings {
    shown: Program[];
    colouring: Colouring;
    magnification: number;
    dots: boolean;
    rapids: boolean;
    /** The share of the part's height that is drawn, from the bottom. */
    height: number;
}

/** The 3D picture. It is drawn only when something has changed. */
export class Viewport {
    readonly node: HTMLElement;
    private readonly renderer: WebGLRenderer;
    private readonly scene = new Scene();
    private readonly lens: Lens;
    private readonly drawings: Drawing[];
    private readonly uniforms: SharedUniforms;
    private readonly gauges: Gauges;
    private readonly marker = element("i", "marker");
    /** Ties the cursor to the same place on the first program. */
    private readonly tie = element("i", "tie");
    private readonly legend = element("div", "legend");
    private frame = 0;
    /** The viewpoint to keep fitted as the page is resized, until the user takes over. */
    private fitted?: Point = viewpoints["3D"];

    constructor(
        private readonly model: Model,
        readonly settings: ViewSettings,
        context: WebGL2RenderingContext,
        signal: AbortSignal,
    ) {
        const canvas = context.canvas as HTMLCanvasElement;
        canvas.setAttribute("aria-label", "The tool path in 3D");
        this.renderer = new WebGLRenderer({ canvas, context });
        this.renderer.setPixelRatio(Math.min(2, devicePixelRatio));
        this.renderer.setClearColor(0x11151d);
        this.lens = new Lens(model.programs, canvas);
        this.uniforms = {
            magnification: { value: 1 },
            ceiling: { value: 0 },
            pixel: { value: new Vector2() },
            pixelRatio: { value: this.renderer.getPixelRatio() },
        };
        this.drawings = model.programs.map(
            (program) => new Drawing(program, this.lens.bounds, this.uniforms),
        );
        const { wrapping } = model.data.extra_axes;
        this.scene.add(
            wrapping ? barOutline(model, wrapping, this.lens) : this.floor(),
            ...this.drawings.flatMap((drawing) => drawing.objects()),
        );
        this.gauges = new Gauges(model.units);
        this.node = element("div", "viewport", canvas, this.tie, this.marker, this.legend, this.gauges.node);
        this.change(settings);
        this.listen(canvas, signal);
    }

    change(changes: Partial<ViewSettings>): void {
        const { shown, colouring, magnification, dots, rapids } = Object.assign(this.settings, changes);
        for (const drawing of this.drawings) {
            drawing.cuts.visible = shown.includes(drawing.program);
            drawing.dots.visible = drawing.cuts.visible && dots;
            drawing.rapids.visible = drawing.cuts.visible && rapids;
        }
        if (changes.shown ?? changes.colouring) {
            const palette = paletteOf(this.model, colouring, shown);
            for (const drawing of this.drawings) if (drawing.cuts.visible) drawing.paint(palette);
            fill(this.legend, ...palette.legend);
        }
        this.legend.dataset.magnified =
            magnification > 1 ? `Deviation drawn ${magnification} times too large` : "";
        this.uniforms.magnification.value = magnification;
        this.uniforms.ceiling.value = this.ceiling() - this.lens.centre.z;
        this.redraw();
    }

    lookFrom(direction: Point): void {
        this.fitted = direction;
        this.lens.fit(direction);
        this.redraw();
    }

    /** Centres on the cursor, with `mm` across the view's shorter side. */
    closeUp(mm: number): void {
        this.fitted = undefined;
        this.lens.centreOn(this.cursorPoint());
        this.lens.zoomTo(Math.min(this.lens.width, this.lens.height) / mm);
        this.redraw();
    }

    private listen(canvas: HTMLCanvasElement, signal: AbortSignal): void {
        const { lens } = this;
        watchSize(this.node, signal, () => {
            this.renderer.setSize(this.node.clientWidth, this.node.clientHeight, false);
            lens.resize(this.node.clientWidth, this.node.clientHeight);
            if (this.fitted) lens.fit(this.fitted);
            this.redraw();
        });
        lens.controls.addEventListener("start", () => (this.fitted = undefined));
        lens.controls.addEventListener("change", () => {
            this.redraw();
        });
        let pressed: [number, number] = [0, 0];
        canvas.addEventListener("pointerdown", (event) => {
            pressed = [event.offsetX, event.offsetY];
            const central = this.hitAt([lens.width / 2, lens.height / 2]);
            if (central) lens.pivotAtDepthOf(this.front().track.pointAt(central.spot));
        });
        canvas.addEventListener("click", (event) => {
            if (Math.hypot(event.offsetX - pressed[0], event.offsetY - pressed[1]) < 4) this.select(pressed);
        });
        this.model.cursor.watch(() => {
            if (!this.fitted && !lens.shows(this.cursorPoint())) lens.centreOn(this.cursorPoint());
            this.placeMarker();
        });
        signal.addEventListener("abort", () => {
            cancelAnimationFrame(this.frame);
            for (const drawing of this.drawings) drawing.dispose();
            lens.controls.dispose();
            this.renderer.dispose();
            this.renderer.forceContextLoss();
        });
    }

    private select(pixel: [number, number]): void {
        const hit = this.hitAt(pixel);
        if (!hit || hit.pixels > 24) return;
        const { index, share } = hit.spot;
        const edge = this.front().track.common.subarray(index - 1, index + 1);
        this.model.cursor.set({ common: interpolate(Float64Array.of(0, 1), edge, share) });
    }

    private hitAt(pixel: [number, number]): Hit | undefined {
        const { track } = this.front();
        const ceiling = this.ceiling();
        const visible = (edge: number): boolean =>
            track.position[2][edge] <= ceiling &&
            (track.isCut(edge) || (this.settings.rapids && track.move(edge) === Move.rapid));
        return pick(track, this.lens, pixel, this.settings.magnification, visible);
    }

    private front(): Program {
        return this.settings.shown[this.settings.shown.length - 1];
    }

    private ceiling(): number {
        const { min, max } = this.lens.bounds;
        return this.settings.height < 1 ? min.z + this.settings.height * (max.z - min.z) + 1e-3 : 1e30;
    }

    private cursorPoint(magnification = this.settings.magnification): Point {
        const { track } = this.front();
        return track.pointAt(track.spotAt(this.model.cursor.value.common), magnification);
    }

    private floor(): GridHelper {
        const { bounds, centre, radius } = this.lens;
        const pitch = roundBelow(radius / 4 / this.model.units.mm) * this.model.units.mm;
        const cells = 2 * Math.ceil((3 * radius) / pitch);
        const grid = new GridHelper(cells * pitch, cells, 0x1d2330, 0x1d2330).rotateX(Math.PI / 2);
        grid.position.set(-(centre.x % pitch), -(centre.y % pitch), bounds.min.z - centre.z);
        grid.material.depthWrite = false;
        grid.renderOrder = -1;
        return grid;
    }

    private placeMarker(): void {
        const [x, y] = this.lens.project(this.cursorPoint());
        this.marker.style.transform = `translate(${x}px, ${y}px)`;
        const [toX, toY] = this.lens.project(this.cursorPoint(0));
        this.tie.style.transform = `translate(${x}px, ${y}px) rotate(${Math.atan2(toY - y, toX - x)}rad)`;
        this.tie.style.width = `${Math.hypot(toX - x, toY - y)}px`;
    }

    private redraw(): void {
        this.frame ||= requestAnimationFrame(() => {
            this.frame = 0;
            const { width, height, pixelsPerMm } = this.lens;
            this.uniforms.pixel.value.set(2 / width, 2 / height);
            for (const drawing of this.drawings) drawing.weighFor(pixelsPerMm);
            this.renderer.render(this.scene, this.lens.camera);
            this.gauges.update(this.lens);
            this.placeMarker();
            this.node.dataset.drawn = "true";
        });
    }
}
