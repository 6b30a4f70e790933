// The designer's picture: the pulse beside its line.
import { axes, dot, fill, label, legend, NARROW, picture, stroke, ticks } from "./plot.js";

/**
 * @import { Answer } from "./answer.js"
 * @import { Design } from "./design.js"
 * @import { Box } from "./plot.js"
 */

const CURVE = { width: 1.8 };
const ERRORS = [
  { colour: "blue", width: 1.1, dashes: "6 2" },
  { colour: "red", width: 1.1, dashes: "2 2" },
];

/**
 * Boxes for the pulse and the line, side by side or stacked, and the height of the picture.
 * @param {number} width
 * @returns {[Box, Box, number]}
 */
function boxes(width) {
  const [left, top, below, right] = [46, 28, 40, 14];
  if (width <= NARROW) {
    const pulse = { left, top, width: width - left - right, height: 64 };
    return [pulse, { ...pulse, top: 2 * top + 64 + below, height: 150 }, 2 * (top + below) + 214];
  }
  const split = 0.37 * width;
  const pulse = { left, top, width: split - left - right, height: 200 };
  return [pulse, { ...pulse, left: split + left, width: width - split - left - right }, top + 200 + below];
}

/** @param {Box} box @param {Design} design */
function pulsePanel(box, { envelope, window, T, length, rabi }) {
  const [unit, name] = length < 1e4 ? [1, "ns"] : length < 1e7 ? [1e3, "µs"] : [1e6, "ms"];
  const end = (0.54 * length) / unit;
  const plot = axes(box, [-end, end], [0, 1.04 * rabi]);
  const times = Array.from({ length: 301 }, (_, n) => Math.sinh((n / 150 - 1) * Math.asinh(window)));
  const shape = times.map((tau) => plot.at((tau * T) / unit, rabi * envelope(tau)));
  const closed = [[shape[0][0], plot.bottom], ...shape, [shape.at(-1)[0], plot.bottom]];
  return [
    legend([box.left, box.top - 14], [["Rabi frequency (MHz)"]]),
    plot.frame(ticks(-end, end, box.width / 55), ticks(0, 1.04 * rabi, box.height / 40), `time (${name})`),
    fill(closed, "blue", 0.1),
    stroke(closed, { colour: "blue", width: 1.8 }),
  ];
}

/**
 * The unit in which frequencies of this `size` in MHz read best.
 * @type {(size: number) => [number, string]}
 */
export const hertz = (size) => (size >= 0.1 ? [1, "MHz"] : size >= 1e-4 ? [1e-3, "kHz"] : [1e-6, "Hz"]);

/** @param {Box} box @param {Answer} answer */
function linePanel(box, { frequency, p, errors, peak, edges, lobe }) {
  const [unit, name] = hertz(frequency.at(-1) - frequency[0]);
  const [low, high] = [frequency[0] / unit, frequency.at(-1) / unit];
  const tallest = Math.max(0.001, ...[{ peak }, ...errors].map((line) => line.peak?.p ?? 0));
  const top = 1.04 * (tallest > 0.4 ? 1 : tallest);
  const plot = axes(box, [low, high], [0, top]);
  const at = (f, value) => plot.at(f / unit, value);
  const curve = (values) => frequency.map((f, n) => at(f, values[n]));
  const parts = [
    legend([box.left, box.top - 14], [["P", CURVE], ["1% weaker", ERRORS[0]], ["1% stronger", ERRORS[1]]]),
    plot.frame(ticks(low, high, box.width / 60), ticks(0, top, 4), `drive minus resonance (${name})`),
    stroke([at(0, 0), at(0, top)], { colour: "grey", dashes: "2 2", opacity: 0.7 }),
    ...errors.map((error, n) => stroke(curve(error.p), ERRORS[n])),
    stroke(curve(p), CURVE),
  ];
  if (peak) {
    const ends = edges.map((f) => at(f, peak.p / 2));
    parts.push(stroke(ends, { colour: "green", width: 1.8 }), ...ends.map((end) => dot(end, "green", 3)));
  }
  if (lobe && lobe.frequency > frequency[0] && lobe.frequency < frequency.at(-1)) {
    const [x, y] = at(lobe.frequency, lobe.p);
    parts.push(fill([[x, y - 3], [x - 4, y - 11], [x + 4, y - 11]], "ochre"));
  }
  return { parts, at, frequencyAt: (x) => unit * plot.valueAt(x), plot };
}

/**
 * The picture of an answer, or empty axes with a `message` in place of one.
 * @param {number} width @param {Answer | undefined} result @param {string} message
 */
export function drawing(width, result, message) {
  const [first, second, height] = boxes(width);
  if (!result) {
    const frames = [first, second].map((box) => axes(box, [0, 1], [0, 1]).frame([], []));
    const middle = [second.left + second.width / 2, second.top + second.height / 2];
    return { svg: picture(width, height, frames.join("") + label(middle, message, { opacity: 0.7 })) };
  }
  const { parts, ...line } = linePanel(second, result);
  const content = [...pulsePanel(first, result.pulse), ...parts, '<g data-layer="pointer"/>'];
  return { svg: picture(width, height, content.join("")), ...line };
}
