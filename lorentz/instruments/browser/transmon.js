// A transmon in two states: the terms that its higher levels add, and how far they can be trusted.
// This follows bloch_terms.py and third_level.py of lorentz/_solver, which give the reasons.
import { integral } from "./design.js";

/**
 * @import { Design, Qubit } from "./design.js"
 * @typedef {{error: number, cause: string}} Doubt The estimated error in P, and its largest part.
 */

// A term is a factor, a power of the field, and a power of the detuning.
const MODEL = [[1, 1, 0], [-1 / 2, 2, 0], [-1 / 4, 3, 0]];
const NEXT = [[1 / 96, 5, 0], [1 / 2, 2, 1], [3 / 4, 3, 1], [1 / 12, 4, 1], [-1 / 2, 2, 2], [-7 / 4, 3, 2]];
const [STRONGEST, NEAREST, LATER] = [0.5, 0.4, 0.03];
/** The estimate that draws a warning. */
export const LIMIT = 0.008;
/** The weights with which the next terms are tried. */
export const TRIALS = [0.6, 1, 1.25];
export const CAUSES = {
  field: "the field is too strong for this anharmonicity, so lengthen the pulse",
  edge: "an edge of the pulse leaks into the third level, so make it lower or slower",
  photons: "the line reaches out to the two-photon line of the third level",
  noise: "decoherence in so strong a field leaks into the third level",
};

/** @type {(term: number[], closeness: number, delta: number) => number} */
const strength = ([factor, field, n], closeness, delta) => factor * delta ** n * closeness ** (field + n - 1);

/**
 * The options of `evolve` for a qubit, with the next terms at the weight `trial`.
 * @param {Qubit} qubit @param {number} delta @param {number} trial
 */
export function equations({ t1, t2, closeness }, delta, trial) {
  const series = [0, 0, 0, 0, 0];
  for (const term of MODEL) series[term[1] - 1] += strength(term, closeness, delta);
  if (trial) for (const term of NEXT) series[term[1] - 1] += trial * strength(term, closeness, delta);
  return { t1, t2, series, feed: (-trial * closeness) / t1 };
}

/** The integral of the field's `n`th power over the pulse. @type {(design: Design, n: number) => number} */
const moment = ({ alpha, envelope, window }, n) => 2 * integral((tau) => (alpha * envelope(tau)) ** n, 0, window);

/** The angle by which a transmon falls short of the pulse's area. @param {Design} design */
export const lostAngle = (design) => (moment(design, 3) * design.qubit.closeness ** 2) / 8;

/**
 * The size of the spectrum of the envelope's slope, as a function of the frequency.
 * @param {Design} design
 * @returns {(omega: number) => number}
 */
function slopes({ envelope, window }) {
  const times = Array.from({ length: 1000 }, (_, n) => Math.sinh((n / 999) * Math.asinh(window)));
  const slope = (n) => (n > 0 && n < 1000 ? (envelope(times[n]) - envelope(times[n - 1])) / (times[n] - times[n - 1]) : 0);
  const kinks = times.map((_, n) => slope(n) - slope(n + 1));
  return (omega) => Math.abs((2 * kinks.reduce((sum, kink, n) => sum + kink * Math.cos(omega * times[n]), 0)) / omega);
}

/**
 * The function that estimates the model's error at a detuning, where it gives `p`. It calls
 * `retry` for the values with each of the trials, which may decline by returning none.
 * @param {Design} design
 * @returns {(delta: number, p: number, retry: () => Promise<number[] | undefined>) => Promise<Doubt>}
 */
export function estimator(design) {
  const { alpha, envelope, window, qubit } = design;
  const [closeness, decay, dephasing] = [qubit.closeness, 1 / qubit.t1, 1 / qubit.t2];
  const moments = [1, 2, 3, 4, 5].map((n) => moment(design, n));
  const [[area, energy], eta, edge] = [moments, 1 / closeness, alpha * envelope(window)];
  const exposure = energy / (1 + (decay * energy) / alpha ** 2);
  const floor = LIMIT * Math.min(Math.abs(alpha * closeness) / STRONGEST, 1) ** 5;
  const spectrum = slopes(design);

  return async (delta, p, retry) => {
    const undriven = Math.abs(eta + delta);
    const gap = Math.max(undriven - alpha / 2, 1e-3 / window);
    const start = Math.min(edge / gap, area) ** 2 / 2;
    const middle = Math.min((0.6 * alpha * spectrum(gap)) / gap, area) * Math.min(area / 2, 1);
    const end = Math.min(edge / Math.max(undriven, gap), area) * Math.sqrt(p);
    let angle = Math.abs(closeness) * decay * area;
    for (const term of NEXT) angle += Math.abs(strength(term, closeness, delta)) * moments[term[1] - 1];
    const ratio = Math.max(Math.abs(delta * closeness), (alpha * closeness) ** 2);
    const margin = floor + Math.min(LATER * ratio * angle, 1) * Math.sqrt(Math.abs(p * (1 - p)));
    const parts = {
      field: (Math.max(...TRIALS) * angle) / 2 + margin,
      edge: (start + middle + end) ** 2 / 2,
      photons: delta * closeness < -NEAREST ? (energy * closeness) ** 2 / 2 : 0,
      noise: (((dephasing - decay / 4) * exposure) / (2 * gap ** 2)) * (0.5 + p),
    };
    for (const cause in parts) parts[cause] = Math.min(parts[cause], 1);
    const total = () => Object.values(parts).reduce((a, b) => a + b);

    if (alpha > STRONGEST * Math.min(Math.abs(eta), undriven)) parts.field = 1;
    else if (total() > LIMIT && delta * closeness >= -1 && delta * closeness <= NEAREST) {
      const tried = await retry();
      if (tried) parts.field = margin + Math.max(...tried.map((other) => Math.abs(other - p)));
    }
    const cause = Object.keys(parts).reduce((a, b) => (parts[b] > parts[a] ? b : a));
    return { error: Math.min(total(), 1), cause };
  };
}
