// What the reader takes away from the designer: two tables, and the Python that gives the line.
import { brief, integral, Refusal, typed } from "./design.js";
import { rounded } from "./plot.js";
import { warning } from "./readouts.js";

/**
 * @import { Answer } from "./answer.js"
 * @import { Design } from "./design.js"
 * @import { Pause } from "./line.js"
 */

const SAMPLES = [2, 1e6];

/**
 * The sample rate in the field's `text`, in GS/s, and how many samples the pulse then has.
 * @param {Design} design @param {string} text
 */
export function sampling({ length }, text) {
  const rate = typed("rate", text);
  const count = Math.ceil(rounded(length * rate, 12));
  if (count < SAMPLES[0] || count > SAMPLES[1]) {
    const message = `That makes ${count < 2 ? "one sample" : `${brief(count)} samples`}. There must be from 2 to a million.`;
    throw new Refusal({ rate: message });
  }
  return { rate, count };
}

/**
 * The waveform as CSV. A sample is the pulse's mean over its time, so the area is kept.
 * @param {Design} design @param {ReturnType<typeof sampling>} samples @param {Pause} pause
 */
export async function waveform({ envelope, window, T, rabi }, { rate, count }, pause) {
  const step = 1 / (rate * T);
  const pieces = ["time_ns,envelope,rabi_mhz\n"];
  for (let first = 0; first < count; first += 1000) {
    await pause();
    const rows = Array.from({ length: Math.min(1000, count - first) }, (_, k) => {
      const from = (first + k - count / 2) * step;
      const mean = integral(envelope, Math.max(from, -window), Math.min(from + step, window)) / step;
      return `${rounded((first + k) / rate, 12)},${rounded(mean, 9)},${rounded(rabi * mean, 9)}\n`;
    });
    pieces.push(rows.join(""));
  }
  return pieces.join("");
}

/** The line as CSV, which lorentz.spectrum.read can read. @param {Answer} answer */
export function spectrum(answer) {
  const notes = ["A computed line. The frequency is that of the drive minus the resonance.", warning(answer)];
  const rows = answer.frequency.map((f, n) => `${rounded(f, 12)},${answer.p[n].toFixed(6)}`);
  return [...notes.filter(Boolean).map((note) => `# ${note}`), "frequency_mhz,probability", ...rows, ""].join("\n");
}

/** The Python that gives the line. @param {Answer} answer */
export function python({ pulse: { given, shape, cut }, frequency }) {
  const si = (value, exponent) =>
    `${value}`.includes("e") ? rounded(value * 10 ** exponent, 14).toExponential() : `${value}e${exponent}`;
  const ends = [frequency[0], frequency.at(-1)].map((f) => si(rounded(f, 12), 6));
  const effects = [
    given.t1 < Infinity && `t1=${si(given.t1, -6)} / T`,
    given.t2 < Infinity && `t2=${si(given.t2, -6)} / T`,
    given.anharmonicity < Infinity && `anharmonicity=-2 * np.pi * ${si(given.anharmonicity, 6)} * T`,
  ].filter(Boolean);
  const options = ["alpha, delta, pulse", ...effects].map((option) => `    ${option},\n`).join("");
  return [
    "import numpy as np",
    "import lorentz",
    "",
    `pulse = lorentz.${shape.python}(${given.power ?? ""})${given.cut ? `.cut(${cut})` : ""}`,
    `T = ${given.T ? si(given.T, -9) : `${si(given.length, -9)} / (2 * pulse.window)`}  # s`,
    `alpha = ${given.area ? `pulse.alpha(${given.area} * np.pi)` : `2 * np.pi * ${si(given.rabi, 6)} * T`}`,
    "# The drive minus the resonance, in Hz:",
    `frequency = np.linspace(${ends.join(", ")}, ${frequency.length})`,
    "delta = -2 * np.pi * frequency * T",
    effects.length ? `p = lorentz.bloch.probability(\n${options})` : "p = lorentz.probability(alpha, delta, pulse)",
    "",
  ].join("\n");
}
