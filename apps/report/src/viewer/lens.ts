import { Box3, OrthographicCamera, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

import type { Program } from "../model/model.ts";
import type { Point } from "../model/track.ts";

/** Where the camera stands, seen from the part. The top view leans a hair so that Y stays up. */
export const viewpoints = {
    "3D": [0.5, -1, 0.8],
    Top: [0, -1e-5, 1],
    Front: [0, -1, 0],
    Side: [1, 0, 0],
} satisfies Record<string, Point>;

/** The points of all cuts, or of all moves where nothing is cut. */
function forEachPoint(programs: Program[], visit: (point: Vector3) => void): void {
    const point = new Vector3();
    for (const { track, data } of programs) {
        const [x, y, z] = track.position;
        const cutsAnywhere = track.line.some((_, i) => track.isCut(i));
        // A print starts with a purge line at the edge of the bed, which is not worth framing.
        const first = data.extrudes ? Math.min(40, Math.floor(track.size / 100)) : 0;
        for (let i = first; i < track.size; ++i)
            if (!cutsAnywhere || track.isCut(i) || track.isCut(i + 1)) visit(point.set(x[i], y[i], z[i]));
    }
}

/** A parallel projection, as in CAD, that the user orbits, pans and zooms. One unit of zoom is 1 px per mm. */
export class Lens {
    readonly camera = new OrthographicCamera();
    readonly controls: OrbitControls;
    readonly bounds = new Box3();
    readonly centre: Vector3;
    readonly radius: number;
    width = 1;
    height = 1;

    constructor(
        private readonly programs: Program[],
        canvas: HTMLElement,
    ) {
        const { bounds } = this;
        forEachPoint(programs, (point) => bounds.expandByPoint(point));
        this.centre = bounds.getCenter(new Vector3());
        this.radius = Math.max(1, bounds.getSize(new Vector3()).length() / 2);
        this.camera.up.set(0, 0, 1);
        this.camera.near = -12 * this.radius;
        this.camera.far = 12 * this.radius;
        // Until the view is clicked, the wheel scrolls the page past it.
        let holdsWheel = false;
        canvas.addEventListener("pointerdown", () => (holdsWheel = true));
        canvas.addEventListener("pointerleave", () => (holdsWheel = false));
        canvas.addEventListener("wheel", (event) => {
            if (!holdsWheel && !event.ctrlKey) event.stopImmediatePropagation();
        });
        this.controls = new OrbitControls(this.camera, canvas);
        this.controls.zoomToCursor = true;
        this.controls.zoomSpeed = 2.5;
        this.controls.minZoom = 10 / this.radius;
        this.controls.maxZoom = 5e4;
    }

    get pixelsPerMm(): number {
        return this.camera.zoom;
    }

    resize(width: number, height: number): void {
        [this.width, this.height] = [width, height];
        Object.assign(this.camera, {
            left: -width / 2,
            right: width / 2,
            top: height / 2,
            bottom: -height / 2,
        });
        this.update();
    }

    /** Looks from `direction` and fits the whole part in. */
    fit(direction: Point): void {
        this.controls.target.set(0, 0, 0);
        this.camera.position.set(...direction).setLength(this.radius);
        this.update();
        const seen = new Box3();
        forEachPoint(this.programs, (point) =>
            seen.expandByPoint(point.sub(this.centre).applyMatrix4(this.camera.matrixWorldInverse)),
        );
        const size = seen.getSize(new Vector3()).addScalar(this.radius / 100);
        this.shift(seen.getCenter(new Vector3()).applyMatrix4(this.camera.matrixWorld));
        this.zoomTo(Math.min((0.92 * this.width) / size.x, (0.86 * this.height) / size.y));
    }

    zoomTo(pixelsPerMm: number): void {
        this.camera.zoom = pixelsPerMm;
        this.update();
    }

    centreOn(point: Point): void {
        this.shift(this.local(point).sub(this.controls.target));
    }

    /** Moves the pivot to the depth of `point`, which a parallel projection does not show. */
    pivotAtDepthOf(point: Point): void {
        const sight = this.camera.getWorldDirection(new Vector3());
        this.shift(sight.multiplyScalar(this.local(point).sub(this.controls.target).dot(sight)));
    }

    /** Pixels from the top left corner. */
    project(point: Point): [number, number] {
        const { x, y } = this.local(point).project(this.camera);
        return [((1 + x) * this.width) / 2, ((1 - y) * this.height) / 2];
    }

    shows(point: Point): boolean {
        const [x, y] = this.project(point);
        return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
    }

    private local(point: Point): Vector3 {
        return new Vector3(...point).sub(this.centre);
    }

    private shift(by: Vector3): void {
        this.controls.target.add(by);
        this.camera.position.add(by);
        this.update();
    }

    private update(): void {
        this.controls.update();
        this.camera.updateProjectionMatrix();
        this.camera.updateMatrixWorld();
    }
}
