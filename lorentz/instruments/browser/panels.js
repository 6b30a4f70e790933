// The player's plots against time. Each gives its scale, its legend, its curves for one motion,
// and the marks that follow the time control.
import { adiabatic } from "./motion.js";
import { dot, fill, stroke } from "./plot.js";

/** @import { Motion, Vector } from "./motion.js" */
/** @import { Entry, Pixel, Plot } from "./plot.js" */
/**
 * @typedef {object} Panel
 * @property {number[]} limits
 * @property {(value: number) => number} [warp]
 * @property {number[]} ticks
 * @property {Entry[]} legend
 * @property {(plot: Plot, path: Motion) => string[]} curves
 * @property {(plot: Plot, path: Motion, tau: number, state: Vector) => string[]} marks
 */

const FIELD = { colour: "blue", width: 1.8 };
const EXACT = { width: 1.8 };
const LEVEL = { width: 1.3, dashes: "6 3" };
const FOLLOWING = { colour: "blue", width: 1.4, dashes: "6 3" };
const LOWER = { colour: "grey", width: 1.2, dashes: "2 2" };
const UPPER = { colour: "red", width: 1.8 };
const RIBBON = 11; // the thickness of a level that holds the whole population, in pixels

/**
 * A scale that is logarithmic, to show small values beside large ones, but linear below `knee`.
 * @type {(knee: number) => (value: number) => number}
 */
const compressed = (knee) => (value) => Math.asinh(value / knee);
/** @param {number} angle */
export const degrees = (angle) => (180 / Math.PI) * angle;
/** @type {(plot: Plot, path: Motion, value: (tau: number, n: number) => number) => Pixel[]} */
const trace = (plot, path, value) => path.times.map((tau, n) => plot.at(tau, value(tau, n)));

/**
 * The outline of a band along `points`, `thickness(n)` pixels wide.
 * @param {Pixel[]} points @param {(n: number) => number} thickness
 */
function ribbon(points, thickness) {
  /** @param {number} side */
  const edge = (side) =>
    points.map(([x, y], n) => {
      const [a, b] = [points[n - 1] ?? points[n], points[n + 1] ?? points[n]];
      const reach = (side * thickness(n)) / 2 / (Math.hypot(b[0] - a[0], b[1] - a[1]) || 1);
      return [x + reach * (b[1] - a[1]), y - reach * (b[0] - a[0])];
    });
  return [...edge(1), ...edge(-1).reverse()];
}

/** @type {Record<string, Panel>} */
export const PANELS = {
  field: {
    limits: [0, 25],
    warp: compressed(0.03),
    ticks: [0, 0.1, 1, 10],
    legend: [["Ω(t) T", FIELD], ["ΔT", LEVEL], ["swing", { colour: "ochre", width: 11, opacity: 0.25 }]],
    curves(plot, path) {
      const pulse = trace(plot, path, path.rabi);
      const [, middle] = path.swing;
      const crossings = middle > 0 && middle < path.span ? [-middle, middle] : [];
      return [
        fill([[plot.left, plot.bottom], ...pulse, [plot.right, plot.bottom]], "blue", 0.08),
        stroke([plot.left, plot.right].map((x) => [x, plot.y(path.delta)]), LEVEL),
        stroke(pulse, FIELD),
        ...crossings.map((tau) => dot(plot.at(tau, path.delta), "ochre", 3.5)),
      ];
    },
    marks: (plot, path, tau) => [dot(plot.at(tau, path.rabi(tau)), "blue")],
  },

  tilt: {
    limits: [0, 95],
    ticks: [0, 45, 90],
    legend: [["tilt of the field’s axis, in degrees", FIELD]],
    curves: (plot, path) => [stroke(trace(plot, path, (tau) => degrees(path.tilt(tau))), FIELD)],
    marks: (plot, path, tau) => [dot(plot.at(tau, degrees(path.tilt(tau))), "blue")],
  },

  energies: {
    limits: [-20, 20],
    warp: compressed(0.15),
    ticks: [-10, -1, 0, 1, 10],
    legend: [["energies × T/ħ", {}], ["population", { colour: "red", width: 8, opacity: 0.45 }]],
    curves: (plot, path) =>
      [-1, 1].flatMap((sign) => {
        const level = trace(plot, path, (tau) => (sign * path.speed(tau)) / 2);
        const band = ribbon(level, (n) => RIBBON * adiabatic(sign, path.states[n], path.axis(path.times[n])));
        return [fill(band, "red", 0.45), stroke(level)];
      }),
    marks: (plot, path, tau, state) =>
      [-1, 1].map((sign) => {
        const radius = 7 * Math.sqrt(adiabatic(sign, state, path.axis(tau)));
        return dot(plot.at(tau, (sign * path.speed(tau)) / 2), "red", radius);
      }),
  },

  populations: {
    limits: [0, 1.04],
    ticks: [0, 0.5, 1],
    legend: [["|c₂|²", EXACT], ["|c₁|²", LOWER], ["if it followed", FOLLOWING]],
    curves: (plot, path) => [
      stroke(trace(plot, path, (_, n) => (1 - path.states[n][2]) / 2), LOWER),
      stroke(trace(plot, path, (tau) => Math.sin(path.tilt(tau) / 2) ** 2), FOLLOWING),
      stroke(trace(plot, path, (_, n) => (1 + path.states[n][2]) / 2), EXACT),
    ],
    marks: (plot, path, tau, state) => [dot(plot.at(tau, (1 + state[2]) / 2), "red", 4.5)],
  },

  adiabatic: {
    limits: [0, 1.2],
    warp: compressed(0.004),
    ticks: [0, 0.01, 0.1, 1],
    legend: [["upper adiabatic population", UPPER]],
    curves: (plot, path) => [
      stroke(trace(plot, path, (tau, n) => adiabatic(1, path.states[n], path.axis(tau))), UPPER),
    ],
    marks: (plot, path, tau, state) => [dot(plot.at(tau, adiabatic(1, state, path.axis(tau))), "red", 4.5)],
  },
};

/**
 * The two swings, shaded, with a line where Ω equals Δ.
 * @param {Plot} plot @param {Motion} path
 */
export function swings(plot, path) {
  const [inside, middle, outside] = path.swing.map((tau) => Math.min(tau, path.span));
  /** @param {number} tau */
  const upright = (tau) => [[plot.x(tau), plot.top], [plot.x(tau), plot.bottom]];
  return [-1, 1].flatMap((sign) => [
    fill([...upright(sign * inside), ...upright(sign * outside).reverse()], "ochre", 0.16),
    middle > 0 && middle < path.span ? stroke(upright(sign * middle), { colour: "ochre" }) : "",
  ]);
}
