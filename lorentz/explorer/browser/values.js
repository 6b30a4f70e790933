// Turns stored points back into the values on the axes, with no digit that was not stored.
import { unpack } from "./lines.js";
import { plain } from "./text.js";

/**
 * @param {Scale} scale
 * @param {number} fraction
 */
function valueAt(scale, fraction) {
  if (scale.table) {
    const table = (scale.values ??= unpack(scale.table));
    const place = ((fraction + 1) / 3) * (table.length - 1);
    const i = Math.floor(place);
    return table[i] + (place - i) * (table[i + 1] - table[i]);
  }
  const [low, high] = scale.limits;
  if (scale.kind === "linear") return low + fraction * (high - low);
  return low * (high / low) ** fraction || NaN; // a log axis has lost a zero or a negative value
}

/**
 * `step` is the uncertainty of the fraction.
 * @param {Scale} scale
 * @param {number} fraction
 * @param {number} step
 */
export function valueText(scale, fraction, step) {
  const at = (shift) => valueAt(scale, fraction + shift);
  step = Math.max(step, Math.abs(fraction) * 2 ** -23);
  const value = at(0);
  let doubt = Math.abs(at(step / 2) - at(-step / 2));
  if (scale.table) {
    const gap = 3 / (scale.values.length - 1);
    doubt += Math.abs(at(gap) + at(-gap) - 2 * value) + Math.abs(value) * 2 ** -22;
  }
  if (!Number.isFinite(value + doubt) || Math.abs(fraction) > 1e29) return "nan";
  const last = Math.ceil(Math.log10(doubt) - 1e-9); // the power of ten of the last digit
  const rounded = Math.round(value / 10 ** last) * 10 ** last;
  if (!rounded) return (0).toFixed(last < 0 && last > -8 ? -last : 0);
  const first = Math.floor(Math.log10(Math.abs(rounded)) + 1e-12);
  if (last <= 0 && first >= -4) return rounded.toFixed(-last);
  return rounded.toExponential(first - last).replace("+", "");
}

/**
 * The curves that have values to read, each with a name of its own within its panel.
 * @param {Scene} scene
 */
export function readable({ curves, panels }) {
  const counts = new Map();
  return curves
    .filter((curve) => curve.name !== null && panels[curve.panel])
    .map((curve) => {
      const panel = panels[curve.panel];
      const name = plain(curve.name) || (curve.joined ? "curve" : "points");
      const key = `${curve.panel} ${name}`;
      const count = counts.set(key, (counts.get(key) ?? 0) + 1).get(key);
      return { curve, panel, name: count > 1 ? `${name} (${count})` : name };
    });
}

/**
 * One row a point, since the curves need not share their x.
 * @param {Scene} scene
 */
export function curveRows(scene) {
  /** @type {(number | string)[][]} */
  const rows = [["panel", "curve", "x_label", "x", "y_label", "y"]];
  for (const { curve, panel, name } of readable(scene)) {
    const [xs, ys] = curve.now;
    const [across, up] = [plain(panel.x.name), plain(panel.y.name)];
    xs.forEach((x, i) => {
      const values = [valueText(panel.x, x, xs.step), valueText(panel.y, ys[i], ys.step)];
      rows.push([curve.panel + 1, name, across, values[0], up, values[1]]);
    });
  }
  return rows;
}
