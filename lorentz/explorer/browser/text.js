// Small tools: elements, and TeX as plain text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} [className]
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** @param {Element} node */
export const isShown = (node) => node.getBoundingClientRect().width > 0;

const GREEK = `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi
  rho varsigma sigma tau upsilon phi chi psi omega`.split(/\s+/);
const SIGNS = {
  pm: "±", mp: "∓", times: "×", cdot: "·", infty: "∞", to: "→", approx: "≈", sim: "∼", propto: "∝",
  le: "≤", leq: "≤", ge: "≥", geq: "≥", ll: "≪", gg: "≫", sqrt: "√", langle: "⟨", rangle: "⟩",
  hbar: "ħ", ell: "ℓ", vert: "|", lvert: "|", rvert: "|", circ: "°", quad: " ", qquad: " ",
};
const UPPER = ["0123456789+-−()n", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾ⁿ"];
const LOWER = ["0123456789+-−()", "₀₁₂₃₄₅₆₇₈₉₊₋₋₍₎"];

/**
 * The letter that a name such as "alpha", "varphi" or "Delta" stands for, or else the name.
 * @param {string} name
 */
export function greek(name) {
  const bare = name.replace(/^var/, "");
  const index = GREEK.indexOf(bare.toLowerCase());
  return index < 0 ? name : String.fromCharCode((/^[a-z]/.test(bare) ? 0x3b1 : 0x391) + index);
}

/** @param {string} tex */
export function fromTex(tex) {
  const group = (text) => (/^[\p{L}\p{N}.]+$|^.$/u.test(text) ? text : `(${text})`);
  const shift = (_, sign, braced, single) => {
    const [from, to] = sign === "^" ? UPPER : LOWER;
    const letters = [...(braced ?? single)].map((letter) => to[from.indexOf(letter)]);
    return letters.every(Boolean) ? letters.join("") : sign + group(braced ?? single);
  };
  return tex
    .replace(/\\(math[a-z]+|text[a-z]*|operatorname|left|right|rm)(?![a-z]) ?|\\[,!]/g, "")
    .replace(/\\[ ;:]|~/g, " ")
    .replace(/\\(?![dt]?frac)([a-zA-Z]+)( (?=[a-zA-Z\\]))?/g, (_, name) => SIGNS[name] ?? greek(name))
    .replace(/([_^])(?:\{([^{}]*)\}|(.))/g, shift)
    .replace(/√\{([^{}]*)\}/g, (_, inside) => `√${inside.length > 1 ? `(${inside})` : inside}`)
    .replace(/\\[dt]?frac(?:\{([^{}]*)\}|(\d))(?:\{([^{}]*)\}|(\d))/g, (_, a, b, c, d) =>
      [a ?? b, c ?? d].map((part) => (part.length > 1 ? `(${part})` : part)).join("/"),
    )
    .replace(/[{}\\]/g, "");
}

/**
 * A label of matplotlib's, with its $maths$.
 * @param {string} label
 */
export const plain = (label) => label.replace(/\$([^$]*)\$/g, (_, tex) => fromTex(tex)).replace(/\s+/g, " ");

// "−1,200", "2.5×10⁻³", "10⁴" or "1e-3", and then perhaps π or %.
const POWER = "10⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+";
const DECIMAL = String.raw`(?:\d+(?:,\d{3})*(?:\.\d+)?|\.\d+)(?:e[-−+]?\d+| ?× ?${POWER})?`;
export const QUANTITY = `[-−+]?(?:(?:${POWER}|${DECIMAL})(?: ?[π%])?|π)`;

/**
 * Returns [number, unit], or [word, ""] for anything else.
 * @param {string} text
 * @returns {Setting}
 */
export function quantity(text) {
  if (!new RegExp(`^${QUANTITY}$`).test(text)) return [text, ""];
  const unit = text.match(/[π%]?$/)[0];
  const number = text
    .replace(/[ ,π%]/g, "")
    .replace(new RegExp(`(×)?(${POWER})`), (_, times, ten) => `${times ? "" : 1}e${ten.slice(2)}`)
    .normalize("NFKC")
    .replaceAll("−", "-");
  return [Number(/\d/.test(number) ? number : `${number}1`), unit];
}
