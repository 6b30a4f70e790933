// The motion of the state in the infinite Lorentzian pulse, for the player.
import { evolve, ground, holds, steps } from "./bloch.js";

/**
 * @typedef {number[] | Float64Array} Vector
 * @typedef {ReturnType<typeof motion>} Motion
 */

// What may be lost by starting and stopping at a finite time, in radians on the sphere.
const LOST = 5e-5;
/** A swing lasts while Ω is within this factor of Δ, in which the axis does 59% of its tilting. */
const EDGE = 3;

/**
 * When the second swing starts, has Ω = Δ, and ends. A time is 0 if even the peak is too low.
 * @param {number} alpha @param {number} delta
 */
export const swingTimes = (alpha, delta) =>
  [EDGE, 1, 1 / EDGE].map((ratio) => Math.sqrt(Math.max(alpha / (ratio * delta) - 1, 0)) || 0);

/**
 * The end of a time axis that holds both swings, as in _player.py. The margin is fixed, so that
 * they are still seen to move outward. On resonance there are none to follow.
 * @param {number} alpha @param {number} delta
 */
export const reach = (alpha, delta) => (delta ? Math.ceil(swingTimes(alpha, delta)[2] + 6) : 20);

/**
 * The path from −span to span, closely spaced, with the state at any time and the final P.
 * @param {number} alpha @param {number} delta @param {number} span
 */
export function motion(alpha, delta, span) {
  /** @param {number} tau */
  const rabi = (tau) => alpha / (1 + tau * tau);
  /** @param {number} tau */
  const speed = (tau) => Math.hypot(rabi(tau), delta);
  /** @param {number} tau */
  const tilt = (tau) => Math.atan2(rabi(tau), delta);
  /** @type {(state: Float64Array, times: number[]) => Float64Array} */
  const carry = (state, times) => evolve(state, holds(rabi, times), delta);

  // The tail beyond `far` has the area α/far, and tilts the field's axis by only α/(δ far²).
  const far = Math.max(span, Math.min(alpha / LOST, Math.sqrt(alpha / (delta * LOST)) || 0));
  /** @type {(from: number, to: number) => number[]} */
  const tail = (from, to) => steps(from, to, (t) => Math.min(0.05 * Math.abs(t), 2 / speed(t)));

  const times = steps(-span, span, (t) => Math.min(Math.max(0.08, 0.01 * Math.abs(t)), 0.12 / speed(t)));
  const states = [carry(ground(), tail(-far, -span))];
  for (let n = 1; n < times.length; n++) {
    states.push(carry(states[n - 1], [times[n - 1], times[n]]));
  }
  /** @param {number} tau */
  const passed = (tau) => times.findLastIndex((time) => time <= tau);

  return {
    alpha,
    delta,
    span,
    times,
    states,
    rabi,
    speed,
    tilt,
    passed,
    swing: swingTimes(alpha, delta),
    /** @param {number} tau */
    state: (tau) => carry(states[passed(tau)], [times[passed(tau)], tau]),
    /** The unit vector about which the state rotates. @param {number} tau */
    axis: (tau) => [-Math.sin(tilt(tau)), 0, -Math.cos(tilt(tau))],
    final: (1 + carry(states[states.length - 1], tail(span, far))[2]) / 2,
  };
}

/** @type {(a: Vector, b: Vector) => number} */
export const inner = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/**
 * The population of the lower (sign −1) or the upper (+1) adiabatic state.
 * @type {(sign: number, state: Vector, axis: Vector) => number}
 */
export const adiabatic = (sign, state, axis) => Math.max((1 - sign * inner(state, axis)) / 2, 0);
