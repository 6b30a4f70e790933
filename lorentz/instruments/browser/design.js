// From what the reader typed to a pulse. Times are in ns, and frequencies in cycles, in MHz.
import { rounded, signed } from "./plot.js";
import { SHAPES } from "./shapes.js";

/**
 * @typedef {Record<string, string>} Texts What is typed in each field.
 * @typedef {{t1: number, t2: number, closeness: number}} Qubit In units of T. The last is 1/η.
 * @typedef {ReturnType<typeof design>} Design
 */

/** What is wrong with a design, as a message for each field at fault. */
export class Refusal extends Error {
  /** @param {Record<string, string>} messages */
  constructor(messages) {
    super(Object.values(messages).join(" "));
    this.messages = messages;
  }
}

/**
 * The least and the greatest value of each field, and its unit.
 * @type {Record<string, [number, number, string]>}
 */
export const RANGES = {
  power: [0.1, 10, ""],
  cut: [0.001, 90, "%"],
  T: [0.001, 1e9, " ns"],
  length: [0.001, 1e9, " ns"],
  area: [0.05, 201, "π"],
  rabi: [1e-9, 1e9, " MHz"],
  t1: [0.001, 1e9, " µs"],
  t2: [0.001, 1e9, " µs"],
  anharmonicity: [0.001, 1e6, " MHz"],
  rate: [1e-9, 1000, " GS/s"],
};
const OPTIONAL = ["t1", "t2", "anharmonicity"];
const LONGEST = 1e6; // the largest window, in units of T

/** Radians in a nanosecond at one megahertz. */
export const RADIANS = 2e-3 * Math.PI;

/** @param {number} value */
export const brief = (value) =>
  value >= 1e6 || value < 1e-4 ? rounded(value, 4).toExponential() : `${rounded(value, 4)}`;

/** The number in the field `name`. A comma is a decimal mark. @param {string} name @param {string} text */
export function typed(name, text) {
  const refuse = (message) => {
    throw new Refusal({ [name]: message });
  };
  const [low, high, unit] = RANGES[name];
  const range = `from ${brief(low)} to ${brief(high)}${unit}`;
  const plain = text.trim().replace(",", ".").replaceAll("−", "-");
  if (!plain) return OPTIONAL.includes(name) ? Infinity : refuse(`Type a number ${range}.`);
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain)) {
    refuse(`“${text.length > 16 ? `${text.slice(0, 16)}…` : text}” is not a number. Type one ${range}.`);
  }
  // A transmon's anharmonicity is quoted with either sign.
  const value = name === "anharmonicity" ? Math.abs(Number(plain)) : Number(plain);
  if (!(value >= low && value <= high)) refuse(`Must be ${range}, not ${signed(plain.slice(0, 16))}.`);
  return value;
}

/**
 * The time at which an envelope has fallen to `cut`, by bisection.
 * @param {(tau: number) => number} envelope @param {number} cut
 */
function fallen(envelope, cut) {
  let [low, high] = [0, 1];
  while (high < Infinity && envelope(high) > cut) [low, high] = [high, 2 * high];
  for (let middle; (middle = (low + high) / 2) > low && middle < high; ) {
    if (envelope(middle) > cut) low = middle;
    else high = middle;
  }
  return high;
}

/**
 * The integral of an envelope, by Gauss's rule in arcsinh τ, which shortens the tails.
 * @param {(tau: number) => number} envelope @param {number} from @param {number} to
 */
export function integral(envelope, from, to) {
  const [start, end] = [Math.asinh(from), Math.asinh(to)];
  const count = Math.ceil((end - start) / 0.02);
  const h = (end - start) / count;
  const term = (s) => envelope(Math.sinh(s)) * Math.cosh(s);
  const node = Math.sqrt(0.15) * h;
  let sum = 0;
  for (let n = 0; n < count; n++) {
    const s = start + (n + 0.5) * h;
    sum += (h * (5 * term(s - node) + 8 * term(s) + 5 * term(s + node))) / 18;
  }
  return sum;
}

/**
 * The design for the `texts` of the fields, which hold T or the length, and the area or the Rabi
 * frequency. It has the pulse in the laboratory's units, and in the book's.
 * @param {Texts} texts
 */
export function design(texts) {
  /** @type {[Record<string, number>, Record<string, string>]} */
  const [given, messages] = [{}, {}];
  const shape = Object.hasOwn(SHAPES, texts.shape) ? SHAPES[texts.shape] : undefined;
  if (!shape) messages.shape = "Choose a shape.";
  const scale = "length" in texts ? "length" : "T";
  const strength = "rabi" in texts ? "rabi" : "area";
  for (const name of [...(shape?.takes ?? []), scale, strength, ...OPTIONAL]) {
    try {
      given[name] = typed(name, texts[name] ?? "");
    } catch (refusal) {
      Object.assign(messages, refusal.messages);
    }
  }
  const { power = 1, t1, t2, anharmonicity } = given;
  if (t2 < Infinity && t2 > 2 * t1) messages.t2 = `Must be at most 2T₁ = ${brief(2 * t1)} µs.`;
  if (Object.keys(messages).length) throw new Refusal(messages);

  const cut = rounded((given.cut ?? 100) / 100, 15);
  /** @param {number} tau */
  const envelope = (tau) => shape.envelope(tau, power);
  const window = given.cut ? fallen(envelope, cut) : 1;
  if (window > LONGEST) {
    throw new Refusal({ cut: `That is reached only after ${brief(window)} T. Raise it, or the power.` });
  }
  const weight = 2 * integral(envelope, 0, window);
  const T = given.T ?? given.length / (2 * window);
  const alpha = given.area ? (Math.PI * given.area) / weight : RADIANS * given.rabi * T;
  const [area, rabi] = [given.area ?? (alpha * weight) / Math.PI, given.rabi ?? alpha / (RADIANS * T)];
  const [least, most] = RANGES.area;
  if (area < least || area > most) {
    throw new Refusal({ rabi: `That is an area of ${brief(area)}π. It must be from ${least}π to ${most}π.` });
  }
  if (rabi > anharmonicity) {
    throw new Refusal({
      anharmonicity: `Must be above the peak Rabi frequency, ${brief(rabi)} MHz, for a two-state model.`,
    });
  }
  const qubit = {
    t1: (1000 * t1) / T,
    t2: (1000 * Math.min(t2, 2 * t1)) / T,
    closeness: -1 / (RADIANS * anharmonicity * T),
  };
  const length = given.length ?? 2 * window * T;
  return { given, shape, power, cut, T, length, area, rabi, envelope, window, alpha, qubit };
}
