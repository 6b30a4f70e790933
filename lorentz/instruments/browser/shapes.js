// The shapes that the designer offers. To add one, add an entry: the menu and the tests follow.

/**
 * @typedef {object} Shape
 * @property {string} label Its name in the menu. In a link, it goes by its key.
 * @property {string} python Its class in lorentz.pulses.
 * @property {string[]} takes Which of "power" and "cut" it has. With no cut, it lasts from −T to T.
 * @property {(tau: number, power: number) => number} envelope Even, and falling from 1 at τ = 0.
 */

/** @type {Record<string, Shape>} */
export const SHAPES = {
  lorentzian: {
    label: "Lorentzian",
    python: "Lorentzian",
    takes: ["power", "cut"],
    envelope: (tau, power) => (1 + tau * tau) ** -power,
  },
  sech: { label: "sech", python: "Sech", takes: ["power", "cut"], envelope: (tau, power) => Math.cosh(tau) ** -power },
  gaussian: { label: "Gaussian", python: "Gaussian", takes: ["cut"], envelope: (tau) => Math.exp(-tau * tau) },
  rectangle: { label: "rectangle", python: "Rectangular", takes: [], envelope: () => 1 },
};
