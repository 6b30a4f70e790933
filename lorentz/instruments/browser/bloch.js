// The one stepper that runs in a browser. It solves the Bloch equations
//
//   x' = δy − x/T₂,    y' = −δx + Ωz − y/T₂,    z' = −Ωy − (z + 1)/T₁,
//
// in the units and conventions of lorentz.bloch. Powers of the field may add to Ω and to δ.

const POWERS = 5;

/** The lower state, at the south pole. */
export const ground = () => Float64Array.of(0, 0, -1);

/**
 * Times from `start` to `end`, no further apart than `longest(time)`.
 * @param {number} start @param {number} end @param {(time: number) => number} longest
 */
export function steps(start, end, longest) {
  const times = [start];
  for (let t = start; t < end; times.push(t)) t = Math.min(t + longest(t), end);
  return times;
}

/**
 * Two constant fields for each step, which stand in for `rabi(time)` to fourth order: the
 * commutator-free Magnus rule. Each is stored as a duration and the powers of the field.
 * @param {(time: number) => number} rabi @param {number[]} times
 */
export function holds(rabi, times) {
  const held = new Float64Array(2 * (POWERS + 1) * (times.length - 1));
  const node = Math.sqrt(3) / 6;
  const [near, far] = [0.5 + 2 * node, 0.5 - 2 * node];
  for (let n = 1; n < times.length; n++) {
    const h = times[n] - times[n - 1];
    const a = rabi(times[n - 1] + (0.5 - node) * h);
    const b = rabi(times[n - 1] + (0.5 + node) * h);
    const [first, second] = [2 * n - 2, 2 * n - 1].map((hold) => hold * (POWERS + 1));
    held[first] = held[second] = h / 2;
    for (let k = 1, [early, late] = [a, b]; k <= POWERS; k++, early *= a, late *= b) {
      held[first + k] = near * early + far * late;
      held[second + k] = far * early + near * late;
    }
  }
  return held;
}

/**
 * The state after the `held` fields. Each should turn it by a few radians at most.
 * @param {number[] | Float64Array} state @param {Float64Array} held @param {number} delta
 * @param {object} [qubit]
 * @param {number} [qubit.t1] @param {number} [qubit.t2]
 * @param {number[]} [qubit.series] A factor for each power of the field: the odd ones make Ω, and the even ones add to δ.
 * @param {number} [qubit.feed] This, times the field and z + 1, adds to x'.
 */
export function evolve(state, held, delta, { t1 = Infinity, t2 = Infinity, series = [1, 0, 0, 0, 0], feed = 0 } = {}) {
  let [x, y, z] = state;
  const [relaxation, dephasing] = [1 / t1, 1 / t2];
  const [c1, c2, c3, c4, c5] = series;
  for (let n = 0; n < held.length; n += POWERS + 1) {
    const h = held[n];
    const rabi = h * (c1 * held[n + 1] + c3 * held[n + 3] + c5 * held[n + 5]);
    const detuning = h * (delta + c2 * held[n + 2] + c4 * held[n + 4]);
    const fed = h * feed * held[n + 1];
    const g1 = h * relaxation;
    const g2 = h * dephasing;
    // The Taylor series of the exact motion in a constant field; (u, v, w) is its latest term.
    let u = detuning * y - g2 * x + fed * (z + 1);
    let v = rabi * z - detuning * x - g2 * y;
    let w = -rabi * y - g1 * (z + 1);
    for (let k = 2; u * u + v * v + w * w > 1e-24; k++) {
      x += u;
      y += v;
      z += w;
      const share = 1 / k;
      const next = (rabi * w - detuning * u - g2 * v) * share;
      u = (detuning * v - g2 * u + fed * w) * share;
      w = (-rabi * v - g1 * w) * share;
      v = next;
    }
  }
  return Float64Array.of(x, y, z);
}
