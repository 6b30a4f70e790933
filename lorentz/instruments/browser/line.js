// The line of a design: P against the drive frequency minus the resonance, in MHz.
import { evolve, ground, holds, steps } from "./bloch.js";
import { integral, RADIANS, Refusal } from "./design.js";
import { clamp } from "./plot.js";
import { equations } from "./transmon.js";

/**
 * @import { Design } from "./design.js"
 * @typedef {() => Promise<void>} Pause
 * @typedef {ReturnType<typeof line>} Line
 */

const ANGLE = 2; // the most that the state turns in one step, in radians
const FINENESS = 0.04; // the longest step, as a share of the time on which the envelope changes
const MOST_STEPS = { point: 6e4, line: 1e7 }; // about 15 ms and 2 s on a laptop
const STEP = 12; // the numbers that `holds` stores for each step
const SLICE = 10; // milliseconds of work between two chances for the page to respond

/**
 * Returns a function to await between small pieces of work. It throws once `signal` aborts.
 * @param {AbortSignal} [signal]
 * @returns {Pause}
 */
export function pacer(signal) {
  let due = performance.now() + SLICE;
  return async () => {
    if (performance.now() > due) {
      // A message, since browsers hold a timer back by 4 ms, and far longer in a hidden tab.
      const { port1, port2 } = new MessageChannel();
      await new Promise((resume) => ((port1.onmessage = resume), port2.postMessage(0)));
      port1.close();
      due = performance.now() + SLICE;
    }
    signal?.throwIfAborted();
  };
}

/** How far a field shifts the resonance. @type {(qubit: Design["qubit"], field: number) => number} */
const shift = ({ closeness }, field) => (-closeness * field ** 2) / 2;

/** The δ of a drive that is `frequency` above resonance. @type {(design: Design, frequency: number) => number} */
export const detuning = ({ T }, frequency) => -RADIANS * frequency * T;

/**
 * Say that `design` takes too many steps, beside the field that can best mend it.
 * @param {Design} design @param {number} delta
 */
function tooMuch({ given, shape, window, alpha, qubit }, delta) {
  const start = "Too much work for a page:";
  if (Math.max(1 / qubit.t1, 1 / qubit.t2) > Math.max(delta, 100 / window)) {
    const name = given.t1 < given.t2 ? "t1" : "t2";
    return new Refusal({ [name]: `${start} this is far shorter than the pulse.` });
  }
  if (shift(qubit, alpha) > delta / 2) {
    return new Refusal({ anharmonicity: `${start} the shift spans too many fringes. Raise this, or the cut.` });
  }
  const [name, cure] = shape.takes.includes("cut") ? ["cut", "Raise"] : [given.area ? "area" : "rabi", "Lower"];
  return new Refusal({ [name]: `${start} the line has too many fringes. ${cure} this.` });
}

/**
 * The line of `design`. Its points are computed when asked for.
 * @param {Design} design @param {Pause} pause
 * @param {number} [trial] The weight of the terms that the model of a transmon leaves out.
 */
export function line(design, pause, trial = 0) {
  const { alpha, envelope, window, power, T, qubit } = design;
  const rabi = (tau) => alpha * envelope(tau);
  const decay = Math.max(1 / qubit.t1, 1 / qubit.t2);
  const [plans, known] = [new Map(), new Map()];
  let work = 0;

  // Detunings within a factor of √2 share their steps.
  function plan(delta) {
    const bound = 2 ** (Math.ceil(2 * Math.log2(Math.max(delta, 4 / window))) / 2);
    if (!plans.has(bound)) {
      if ((2 * window * (bound + decay)) / ANGLE > MOST_STEPS.point) throw tooMuch(design, delta);
      const longest = (tau) => {
        const field = rabi(tau);
        const speed = Math.hypot(field, bound + shift(qubit, field)) + decay;
        const slope = (field - rabi(tau + 1e-3)) / 1e-3;
        const smooth = FINENESS * Math.sqrt((1 + tau * tau) / Math.max(power, 1));
        // The rule's leading error in a step h goes as h⁵ speed³ slope.
        return Math.min(smooth, ANGLE / speed, 0.5 / (speed ** 3 * slope) ** 0.2);
      };
      // Outward from the peak, so that the field is strongest at the start of each step.
      const half = steps(0, window, longest);
      plans.set(bound, holds(rabi, [...half.slice(1).map((tau) => -tau).reverse(), ...half]));
    }
    return plans.get(bound);
  }

  const even = qubit.closeness === 0;
  /** @type {(frequency: number) => Promise<number>} */
  async function at(frequency) {
    if (even) frequency = Math.abs(frequency);
    if (!known.has(frequency)) {
      await pause();
      const delta = detuning(design, frequency);
      const held = plan(Math.abs(delta));
      if ((work += held.length / STEP) > MOST_STEPS.line) throw tooMuch(design, Math.abs(delta));
      const [, , z] = evolve(ground(), held, delta, equations(qubit, delta, trial));
      known.set(frequency, clamp((1 + z) / 2, 0, 1));
    }
    return known.get(frequency);
  }

  // The line has no fringe finer than one over the time for which the qubit keeps its phase.
  const fringe = 1000 / (T * Math.min(2 * window, 12 * qubit.t2));
  const decade = 10 ** Math.floor(Math.log10(fringe / 6));
  const spacing = decade * [8, 6.4, 5, 4, 3.2, 2.5, 2, 1.6, 1.25, 1, 0.8].find((n) => n * decade <= fringe / 6);

  // The line is made where the tails still hold a radian of area, and is about one over that time wide.
  let tail = window;
  while (alpha * integral(envelope, tail, window) < Math.min(1, design.area / 2)) tail /= 1.3;
  // But off the odd areas, a fringe to one side can be taller. Each takes 2π more phase than the last.
  const phase = (delta) => 2 * integral((tau) => Math.hypot(rabi(tau), delta) - rabi(tau), 0, window);
  let reach = 3 / tail;
  while (phase(reach) < 5 * Math.PI) reach *= 1.2;
  const around = [-reach, shift(qubit, alpha) + reach].map((delta) => delta / (RADIANS * T));
  return { at, even, spacing, around };
}
