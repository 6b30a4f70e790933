// What an experimenter reads off a line: its peak, its width, its shift and its tallest side lobe.

/**
 * @import { Line } from "./line.js"
 * @typedef {{frequency: number, p: number}} Point
 * @typedef {{range?: number[], peak?: Point, edges?: number[], width?: number, shift?: number, lobe?: Point}} Features
 */

/** Below this a bump cannot be told from the stepper's error. */
export const FAINT = 2e-5;
// With six samples to the finest fringe, one of them is this close to any extreme, in peak heights.
const MISSED = 0.07;

/**
 * The top of `height` between `low` and `high`, by golden section.
 * @param {Line["at"]} height @param {number} low @param {number} high
 */
async function summit(height, low, high) {
  const share = (Math.sqrt(5) - 1) / 2;
  for (let n = 0, inner = low + share * (high - low), best = await height(inner); ; n++) {
    if (n === 15) return { frequency: inner, p: best };
    const other = low + high - inner;
    const value = await height(other);
    const [kept, dropped] = value > best ? [other, inner] : [inner, other];
    if (dropped < kept) low = dropped;
    else high = dropped;
    [inner, best] = [kept, Math.max(value, best)];
  }
}

/**
 * The tallest of the bumps whose highest samples have the indices `bumps`.
 * @param {Line} line @param {Map<number, number>} samples @param {number[]} bumps
 * @returns {Promise<Point | undefined>}
 */
async function tallest({ at, spacing }, samples, bumps) {
  const guess = (k) => {
    const [a, b, c] = [k - 1, k, k + 1].map((n) => samples.get(n) ?? samples.get(k));
    return b + ((a - c) ** 2 / (8 * (2 * b - a - c)) || 0);
  };
  const ranked = bumps.map((k) => [k, guess(k)]).sort((a, b) => b[1] - a[1]);
  let best;
  for (const [k, rough] of ranked.slice(0, 16)) {
    if (rough < 0.98 * best?.p) break;
    const found = await summit(at, (k - 1) * spacing, (k + 1) * spacing);
    // The search only comes close to a top that lies exactly on a sample, as resonance does.
    const top = found.p > samples.get(k) ? found : { frequency: k * spacing, p: samples.get(k) };
    if (!(top.p <= best?.p)) best = top;
  }
  return best;
}

/**
 * The first frequency at half the height of the `peak`, going up (+1) or down (−1) from it.
 * @param {Line} line @param {Point} peak @param {number} direction
 */
async function halfway({ at, spacing }, peak, direction) {
  const [half, step] = [peak.p / 2, direction * spacing];
  let k = Math.floor(peak.frequency / step) + 1;
  let [inside, outside] = [peak.frequency, k * step];
  for (let p; (p = await at(outside)) > half; [inside, outside] = [outside, ++k * step]) {
    // A dip may pass below the half between two samples.
    if (p < half + MISSED * peak.p && p <= (await at(inside)) && p <= (await at((k + 1) * step))) {
      const ends = [inside, (k + 1) * step];
      const dip = await summit(async (f) => -(await at(f)), Math.min(...ends), Math.max(...ends));
      if (-dip.p <= half) {
        outside = dip.frequency;
        break;
      }
    }
  }
  for (let n = 0; n < 20; n++) {
    const middle = (inside + outside) / 2;
    if ((await at(middle)) > half) inside = middle;
    else outside = middle;
  }
  return (inside + outside) / 2;
}

/**
 * Scan a line outward until it has died away. Returns its highest point `peak`, the `edges` at half
 * that height, their distance `width` and middle `shift`, the tallest `lobe` outside them, and a
 * `range` that shows all these. A line that is too faint to have them returns only a range.
 * @param {Line} line @param {{lobes?: boolean}} [options]
 * @returns {Promise<Features>}
 */
export async function features(line, { lobes = true } = {}) {
  const { at, even, spacing, around } = line;
  const samples = new Map();
  let [first, last] = [0, -1];
  async function cover(low, high) {
    while (last * spacing < high) samples.set(++last, await at(last * spacing));
    while (first * spacing > low) samples.set(--first, await at(first * spacing));
  }
  const highest = (from, to) => {
    let best = from;
    for (let k = from; k <= to; k++) if (samples.get(k) > samples.get(best)) best = k;
    return best;
  };
  const isBump = (k) => samples.get(k) > samples.get(k - 1) && samples.get(k) >= samples.get(k + 1);
  // An even line is read on its upper side, so that of two equal humps the same one is chosen.
  const bumps = () => [...samples.keys()].filter((k) => (k >= 0 || !even) && isBump(k));

  await cover(around[0], around[1]);
  for (let more = true; more; ) {
    const top = highest(even ? 0 : first, last);
    if (samples.get(top) < FAINT) return { range: [first * spacing, last * spacing] };
    const [below, above] = [Math.ceil((top - first) / 3), Math.ceil((last - top) / 3)];
    const alive = (from, to) => samples.get(highest(from, to)) > 0.4 * samples.get(top);
    const [down, up] = [alive(first, first + below), alive(last - above, last)];
    more = down || up;
    await cover((down ? first - below - 6 : first) * spacing, (up ? last + above + 6 : last) * spacing);
  }

  const peak = await tallest(line, samples, bumps());
  const edges = [await halfway(line, peak, -1), await halfway(line, peak, 1)];
  const [width, middle] = [edges[1] - edges[0], (edges[0] + edges[1]) / 2];
  const found = { peak, edges, width, shift: even ? 0 : middle };
  if (!lobes) return found;

  const standsOut = (k) => {
    const inward = k * spacing > middle ? -1 : 1;
    let foot = k;
    while (samples.get(foot + inward) < samples.get(foot)) foot += inward;
    return samples.get(k) - samples.get(foot) > FAINT;
  };
  const outside = (k) => k * spacing < edges[0] || k * spacing > edges[1];
  const inner = [Math.min(0, middle - 2.5 * width), Math.max(0, middle + 2.5 * width)];
  await cover(inner[0], inner[1]);
  let lobe;
  // Side lobes fall away from the line, so look twice as far as the tallest so far.
  for (let reach = 2.5 * width; ; ) {
    const sides = [...samples.keys()].filter((k) => isBump(k) && outside(k) && standsOut(k));
    lobe = await tallest(line, samples, sides.sort((a, b) => b - a));
    const dead = Math.max(samples.get(first), samples.get(last)) < FAINT;
    const wanted = lobe ? 2 * Math.abs(lobe.frequency - middle) : dead ? 0 : 8 * width;
    if (wanted <= 1.01 * reach) break;
    reach = Math.min(wanted, 2 * reach);
    await cover(middle - reach, middle + reach);
  }

  const shown = [...samples.keys()].filter((k) => samples.get(k) > 0.4 * peak.p).map((k) => k * spacing);
  if (lobe?.p > 0.002 * peak.p) shown.push(lobe.frequency);
  const [low, high] = shown.reduce(([a, b], f) => [Math.min(a, 1.25 * f - 0.25 * middle), Math.max(b, 1.25 * f - 0.25 * middle)], inner);
  const half = Math.max(found.shift - low, high - found.shift);
  return { ...found, lobe, range: [found.shift - half, found.shift + half] };
}

/**
 * Evenly spaced frequencies over `range`: at least 400, and enough to follow every fringe.
 * @param {Line} line @param {number[]} range
 */
export function grid({ spacing }, [low, high]) {
  const step = spacing / 2 ** Math.max(Math.ceil(Math.log2((400 * spacing) / (high - low))), 0);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, n) => (first + n) * step);
}
