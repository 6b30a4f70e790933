// The designer's answer in words: its read-outs, and what the numbers alone would hide.
import { hertz } from "./drawing.js";
import { signed } from "./plot.js";
import { CAUSES } from "./transmon.js";

/**
 * @import { Answer } from "./answer.js"
 * @import { Doubt } from "./transmon.js"
 */

/**
 * The text of each read-out.
 * @param {Answer} answer
 * @returns {Record<string, string>}
 */
export function summary({ width, peak, shift, lobe, errors }) {
  if (!peak) return {};
  const [unit, name] = hertz(width);
  // To the last digit of the width, which a shift is to be compared with.
  const places = Math.max(3 - Math.floor(Math.log10(width / unit)), 0);
  const frequency = (f) => `${signed((f / unit).toFixed(places))} ${name}`;
  const height = (p) => (p < 0.001 ? p.toFixed(5) : p.toFixed(4));
  const error = (line) => {
    if (!line.peak) return "no line";
    const change = Math.round(100 * (line.width / width - 1));
    const percent = `${change > 0 ? "+" : ""}${signed(change)}%`;
    return `width ${frequency(line.width)} (${percent}), peak ${height(line.peak.p)}`;
  };
  return {
    width: frequency(width),
    peak: height(peak.p),
    lobe: lobe ? height(lobe.p) : "none",
    shift: `${shift > 0 ? "+" : ""}${frequency(shift)}`,
    weaker: error(errors[0]),
    stronger: error(errors[1]),
  };
}

/** The few words that stand beside a read-out in doubt. @param {Doubt} doubt */
export const flag = ({ error }) => (error < 0.5 ? `⚠ P may be off by ${error.toPrecision(1)}` : "⚠ not to be trusted");

/** Why the model of the transmon is in doubt, or "" if it is not. @param {Answer} answer */
export function warning({ doubts }) {
  const { line, ...readouts } = doubts;
  const marked = Object.values(readouts).sort((a, b) => b.error - a.error)[0];
  if (!marked && !line) return "";
  const { error, cause } = marked ?? line;
  const size = error < 0.5 ? `may be off by about ${error.toPrecision(1)}` : "cannot be trusted";
  const where = marked ? "" : " on part of the curve, though not at the read-outs";
  return `The two-state model of the transmon ${size}${where}: ${CAUSES[cause]}.`;
}

/** @param {Answer} answer */
export function remarks(answer) {
  const { peak, lobe } = answer;
  return [
    warning(answer) && `⚠ ${warning(answer)}`,
    !peak && "This pulse leaves almost no excitation, so there is no line to measure.",
    lobe?.p > peak?.p / 2 && "A side lobe passes half the peak: the width is that of the marked fringe alone.",
  ].filter(Boolean);
}
