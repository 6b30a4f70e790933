// The two questions that the designer answers: what a design does, and which odd area is best.
import { design, RANGES, Refusal } from "./design.js";
import { features, grid } from "./features.js";
import { detuning, line } from "./line.js";
import { estimator, LIMIT, lostAngle, TRIALS } from "./transmon.js";

/**
 * @import { Design, Texts } from "./design.js"
 * @import { Features } from "./features.js"
 * @import { Line, Pause } from "./line.js"
 * @import { Doubt } from "./transmon.js"
 * @typedef {Features & {p: number[]}} Curve
 * @typedef {Curve & {pulse: Design, frequency: number[], errors: Curve[], doubts: Record<string, Doubt>}} Answer
 *   The doubts go by the names of the read-outs, and `line` is the whole curve's.
 */

/**
 * The worst doubt about the model of a transmon at each list of frequencies, where there is one.
 * @param {Design} pulse @param {Line} exact @param {Record<string, number[]>} places @param {Pause} pause
 */
async function judge(pulse, exact, places, pause) {
  /** @type {Record<string, Doubt>} */
  const doubts = {};
  if (!pulse.qubit.closeness) return doubts;
  const [estimate, trials] = [estimator(pulse), TRIALS.map((trial) => line(pulse, pause, trial))];
  const decline = (error) => (error instanceof Refusal ? undefined : Promise.reject(error));
  for (const [name, frequencies] of Object.entries(places)) {
    for (const f of frequencies.filter(Number.isFinite)) {
      await pause();
      const retry = () => Promise.all(trials.map(({ at }) => at(f))).catch(decline);
      const doubt = await estimate(detuning(pulse, f), await exact.at(f), retry);
      if (doubt.error > (doubts[name]?.error ?? LIMIT)) doubts[name] = doubt;
    }
  }
  return doubts;
}

/**
 * The line of a design and its features, and the same with the amplitude 1% low and 1% high.
 * @param {Design} pulse @param {Pause} pause
 * @returns {Promise<Answer>}
 */
export async function answer(pulse, pause) {
  const exact = line(pulse, pause);
  const found = await features(exact);
  const frequency = grid(exact, found.range);
  async function curve({ at }) {
    const p = [];
    for (const f of frequency) p.push(await at(f));
    return p;
  }
  /** @param {Features} marks */
  const centre = ({ peak, edges = [] }) => [peak?.frequency, ...edges];
  const [width, peak, lobe] = [centre(found), [found.peak?.frequency], [found.lobe?.frequency]];
  const doubts = await judge(pulse, exact, { width, peak, lobe, shift: width, line: frequency }, pause);
  const errors = [];
  for (const [name, gain] of Object.entries({ weaker: 0.99, stronger: 1.01 })) {
    const other = { ...pulse, alpha: gain * pulse.alpha };
    const wrong = line(other, pause);
    const marks = await features(wrong, { lobes: false });
    errors.push({ ...marks, p: await curve(wrong) });
    Object.assign(doubts, await judge(other, wrong, { [name]: centre(marks) }, pause));
  }
  return { pulse, frequency, ...found, p: await curve(exact), errors, doubts };
}

/**
 * Try the areas π, 3π, … with the rest of the design in `texts`, until the line has grown to twice
 * the least width. Returns the best `area`, the `last` one tried, and why, if it was cut `short`.
 * @param {Texts} texts @param {Pause} pause @param {(area: number) => void} [progress]
 * @returns {Promise<{area: number, last: number, short?: string}>}
 */
export async function narrowest(texts, pause, progress = () => {}) {
  const { rabi: _, ...rest } = texts;
  let best;
  for (let area = 1; ; area += 2) {
    const last = area - 2;
    if (area > RANGES.area[1]) return { ...best, last, short: "the largest area here" };
    progress(area);
    try {
      const pulse = design({ ...rest, area: `${area}` });
      if (best && lostAngle(pulse) > Math.PI / 2) {
        return { ...best, last, short: "where the third level begins to make odd areas act as even ones" };
      }
      const { width, peak, edges } = await features(line(pulse, pause), { lobes: false });
      if (!peak && !best) throw new Refusal({ area: "Even a π pulse leaves no line to measure." });
      if (!peak || width > 2 * best?.width) return { ...best, last: area };
      // A fringe to one side can be narrower than the line, and is not the line.
      const central = pulse.qubit.closeness || (edges[0] < 0 && edges[1] > 0);
      if (!best || (central && width < best.width)) best = { area, width };
    } catch (error) {
      if (!(error instanceof Refusal && best)) throw error;
      const model = "anharmonicity" in error.messages && !error.message.startsWith("Too much");
      const short = model ? "where Ω₀ nears the anharmonicity" : "as more is too much work for a page";
      return { ...best, last, short };
    }
  }
}
