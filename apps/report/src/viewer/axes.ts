// What the path view shows of axes beyond X, Y and Z.
import { CylinderGeometry, EdgesGeometry, LineBasicMaterial, LineSegments, Vector3 } from "three";

import { type Child, element } from "../dom.ts";
import type { Wrapping } from "../model/data.ts";
import type { Model } from "../model/model.ts";
import type { Point, Spot } from "../model/track.ts";
import { listed, type Units } from "../units.ts";
import type { Lens } from "./lens.ts";

/** The reverse of `on_work` in data/wrapping.cpp. */
function unwrapped([x, y, z]: Point, degrees: number, { axis, depth_mm }: Wrapping): Point {
    const [cosine, sine] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
    const point: Point = [x, y, z + depth_mm];
    const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    [point[u], point[v]] = [cosine * point[u] + sine * point[v], cosine * point[v] - sine * point[u]];
    point[2] -= depth_mm;
    return point;
}

/** The letter and the position of each axis that is known at a spot, as the program would write them. */
export function axisWords({ data, subject: { track }, units }: Model, spot: Spot): [string, string][] {
    const { letters, wrapping } = data.extra_axes;
    const linear = (point: Point): [string, string][] =>
        point.map((mm, axis) => ["XYZ"[axis], units.coordinate(mm)]);
    if (!wrapping || !track.angle) return linear(track.pointAt(spot));
    const [from, to] = track.angle.subarray(spot.index - 1, spot.index + 1);
    // Between two points the drawing is a chord, which the axes do not follow.
    const [start, end] = [from, to].map((angle, share) =>
        unwrapped(track.pointAt({ ...spot, share }), angle, wrapping),
    );
    const mix = (a: number, b: number): number => a + spot.share * (b - a);
    return [
        ...linear(start.map((mm, axis) => mix(mm, end[axis])) as Point),
        [letters, `${mix(from, to).toFixed(2)}°`],
    ];
}

/** A wire cylinder at the cuts' mean radius, so that the eye sees what they are wrapped round. */
export function barOutline(
    { subject: { track } }: Model,
    { axis, depth_mm }: Wrapping,
    lens: Lens,
): LineSegments {
    const [x, y, z] = track.position;
    const point = new Vector3();
    let [sum, cuts] = [0, 0];
    for (let i = 1; i < track.size; ++i) {
        if (!track.isCut(i)) continue;
        sum += point
            .set(x[i], y[i], z[i] + depth_mm)
            .setComponent(axis, 0)
            .length();
        ++cuts;
    }
    const radius = sum / cuts || 1;
    const length = lens.bounds.getSize(point).getComponent(axis);
    const bar = new LineSegments(
        new EdgesGeometry(new CylinderGeometry(radius, radius, length, 32)),
        new LineBasicMaterial({ color: 0x272f40, depthWrite: false }),
    );
    bar.quaternion.setFromUnitVectors(new Vector3(0, 1, 0), new Vector3().setComponent(axis, 1));
    bar.position.set(0, 0, -depth_mm).sub(lens.centre).setComponent(axis, 0);
    bar.renderOrder = -1;
    return bar;
}

function placeOfAxis({ axis, depth_mm, depth_is_guess }: Wrapping, units: Units): string {
    if (depth_mm === 0) return `which is taken to pass through ${["Y0 Z0", "X0 Z0", "X0 Y0"][axis]}.`;
    const place = `which is taken to lie ${units.length(depth_mm)} below Z0, since Z0 seems to be on the surface.`;
    return depth_is_guess ? `${place} That radius is a guess: give the rotary radius to correct it.` : place;
}

/** Says how the path is drawn, if the program moves more than X, Y and Z. */
export function axesNotice({ data, units }: Model): Child {
    const { letters, wrapping } = data.extra_axes;
    if (!letters) return undefined;
    const how = wrapping
        ? `The path is drawn wrapped round the ${letters} axis, ${placeOfAxis(wrapping, units)}`
        : `The drawing shows only X, Y and Z. The program also moves ${listed([...letters])}, so this is not the shape of the part.`;
    return element("p", "hint axes-notice", `${how} No surface is simulated for such a program.`);
}
