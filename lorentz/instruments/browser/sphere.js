// The Bloch sphere as a ball of glass: what lies behind its centre is drawn fainter and thinner.
import { inner } from "./motion.js";
import { clamp, dot, fill, label, legend, outline, stroke, TONES } from "./plot.js";

/** @import { Vector } from "./motion.js" */
/** @import { Look, Pixel } from "./plot.js" */
/**
 * @typedef {{azimuth: number, elevation: number}} View  Where it is seen from, in radians.
 * @typedef {{centre: Pixel, radius: number, shading: string}} Ball
 */

const FADES = 10; // shades in the trail, from its oldest part to its newest
const AXIS = { colour: "blue", width: 2.2 };
const RING = { colour: "blue", dashes: "2 3", opacity: 0.8 };
/** @type {[string, number[]][]} */
const POLES = [
  ["x", [1, 0, 0]],
  ["y", [0, 1, 0]],
  ["|2⟩", [0, 0, 1]],
  ["|1⟩", [0, 0, -1]],
];

/** The sphere's legend, in two rows that are centred under this place. @param {Pixel} place */
export const sphereLegend = ([x, y]) =>
  legend([x - 115, y], [["state", { colour: "red", dot: true }]]) +
  legend([x - 115, y + 17], [["its path", { colour: "red", width: 2 }]]) +
  legend([x - 25, y], [["field’s axis", AXIS]]) +
  legend([x - 25, y + 17], [["circle about the axis", RING]]);

/** @type {(factor: number, vector: Vector) => number[]} */
const times = (factor, vector) => [0, 1, 2].map((k) => factor * vector[k]);

/**
 * The circle about `centre` whose two perpendicular radii are `a` and `b`.
 * @type {(centre: number[], a: Vector, b: Vector) => number[][]}
 */
const circle = (centre, a, b) =>
  Array.from({ length: 61 }, (_, n) => {
    const angle = (n * Math.PI) / 30;
    return centre.map((c, k) => c + a[k] * Math.cos(angle) + b[k] * Math.sin(angle));
  });

/** The shading of the glass, to be put in the picture once under the id `name`. @param {string} name */
export const glass = (name) =>
  `<radialGradient id="${name}" cx="0.36" cy="0.3" r="0.8">
    <stop offset="0" stop-color="${TONES.blue}" stop-opacity="0"/>
    <stop offset="0.55" stop-color="${TONES.blue}" stop-opacity="0.07"/>
    <stop offset="1" stop-color="${TONES.blue}" stop-opacity="0.26"/></radialGradient>`;

/**
 * Draw the sphere from the `view`, with the field's `axis` and a `trail` that ends at the state.
 * @param {Ball} ball @param {View} view @param {Vector} axis @param {Vector[]} trail
 */
export function sphere({ centre: [cx, cy], radius, shading }, { azimuth, elevation }, axis, trail) {
  const [cos, sin] = [Math.cos, Math.sin];
  const across = [-sin(azimuth), cos(azimuth), 0];
  const up = [-cos(azimuth) * sin(elevation), -sin(azimuth) * sin(elevation), cos(elevation)];
  const out = [cos(azimuth) * cos(elevation), sin(azimuth) * cos(elevation), sin(elevation)];
  /** @param {Vector} p */
  const place = (p) => [cx + radius * inner(p, across), cy - radius * inner(p, up)];
  const layers = { back: "", front: "" };
  /** @param {Vector} p */
  const side = (p) => (inner(p, out) < 0 ? "back" : "front");

  /** @param {Vector[]} points @param {Look} look */
  function curve(points, { opacity = 1, width = 1, ...look }) {
    const parts = { back: "", front: "" };
    let first = 0;
    for (let n = 1; n < points.length; n++) {
      if (n < points.length - 1 && side(points[n + 1]) === side(points[n])) continue;
      parts[side(points[n])] += outline(points.slice(first, n + 1).map(place));
      first = n;
    }
    layers.back += stroke(parts.back, { ...look, opacity: 0.45 * opacity, width: 0.75 * width });
    layers.front += stroke(parts.front, { ...look, opacity, width });
  }
  /** @type {(tip: Vector, look: Look) => void} */
  const spoke = (tip, look) => curve([[0, 0, 0], tip], look);

  const [origin, x, y, z] = [[0, 0, 0], ...POLES.map(([, tip]) => tip)];
  layers.back += fill(circle(origin, x, y).map(place), "blue", 0.06);
  curve(circle(origin, x, y), { colour: "grey", opacity: 0.9 });
  for (const a of [x, y]) curve(circle(origin, a, z), { colour: "grey", opacity: 0.35 });
  for (const [name, tip] of POLES) {
    spoke(tip, { colour: "grey", opacity: 0.7 });
    // Beside the pole, since the field's arrow comes out of it.
    const [left, top] = place(times(1.14, tip));
    const opacity = side(tip) === "back" && !tip[2] ? 0.6 : 1;
    layers.front += label([left - (tip[2] ? 16 : 0), top], name, { opacity });
  }

  // The circle that the state would keep to if the field stood still.
  const state = trail[trail.length - 1];
  const along = inner(state, axis);
  const rim = Math.sqrt(Math.max(1 - along ** 2, 0));
  const ring = circle(times(along, axis), times(rim, y), times(rim, [axis[2], 0, -axis[0]]));
  curve(ring, RING);

  const [base, tip] = [place(times(1.12, axis)), place(times(1.26, axis))];
  const length = Math.hypot(tip[0] - base[0], tip[1] - base[1]) || 1;
  const [dx, dy] = [(5 * (tip[1] - base[1])) / length, (5 * (base[0] - tip[0])) / length];
  spoke(times(-1, axis), { colour: "blue", width: 1.2, opacity: 0.6 });
  layers[side(axis)] += stroke([[cx, cy], base], AXIS);
  layers[side(axis)] += fill([tip, [base[0] + dx, base[1] + dy], [base[0] - dx, base[1] - dy]], "blue");

  for (let n = 0; n < FADES; n++) {
    const [from, to] = [n, n + 1].map((k) => Math.round((k / FADES) * (trail.length - 1)));
    const age = (n + 1) / FADES;
    curve(trail.slice(from, to + 1), { colour: "red", opacity: age ** 1.5, width: 1 + 1.4 * age });
  }
  spoke(state, { width: 1.4 });
  layers[side(state)] += dot(place(state), "red", 5.2 + 1.3 * inner(state, out));

  const ball = `<circle cx="${cx}" cy="${cy}" r="${radius}" fill="url(#${shading})"
    stroke="${TONES.grey}" stroke-opacity="0.7"/>`;
  return layers.back + ball + layers.front;
}

/**
 * Let a pointer or the arrow keys on `handle` change the `view`, and then call `draw`.
 * @param {HTMLElement} handle @param {View} view @param {() => void} draw
 */
export function rotatable(handle, view, draw) {
  const home = { ...view };
  /** @type {(right: number, down: number) => void} */
  const rotate = (right, down) => {
    view.azimuth -= right;
    view.elevation = clamp(view.elevation + down, -Math.PI / 2, Math.PI / 2);
    draw();
  };
  const reset = () => rotate(view.azimuth - home.azimuth, home.elevation - view.elevation);
  /** @type {PointerEvent} */
  let last;
  handle.addEventListener("pointerdown", (event) => {
    handle.setPointerCapture(event.pointerId);
    last = event;
  });
  handle.addEventListener("pointermove", (event) => {
    if (!handle.hasPointerCapture(event.pointerId)) return;
    rotate((event.clientX - last.clientX) / 100, (event.clientY - last.clientY) / 100);
    last = event;
  });
  handle.addEventListener("dblclick", reset);
  handle.addEventListener("keydown", (event) => {
    /** @type {Record<string, number[]>} */
    const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
    if (event.key === "Home") reset();
    else if (event.key in moves) rotate(0.15 * moves[event.key][0], 0.15 * moves[event.key][1]);
    else return;
    event.preventDefault();
  });
}
