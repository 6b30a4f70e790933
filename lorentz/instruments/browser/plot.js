// Small pieces of SVG, as text. Only numbers and the instruments' own labels go into them.

/**
 * @typedef {number[]} Pixel  Across and down.
 * @typedef {{left: number, top: number, width: number, height: number}} Box
 * @typedef {{colour?: string, width?: number, dashes?: string, opacity?: number}} Look
 * @typedef {[text: string, look?: Look & {dot?: boolean}]} Entry
 * @typedef {ReturnType<typeof axes>} Plot
 */

// The colours of lorentz.style. In the dark they are flipped, as in every other figure.
/** @type {Record<string, string>} */
export const TONES = {
  ink: "#16161d",
  blue: "#0b6aa2",
  red: "#c8481a",
  green: "#12855f",
  ochre: "#a87900",
  grey: "#80858c",
};
/** The width in pixels up to which panels are stacked, as in every other figure. */
export const NARROW = 500;
const LETTER = 6.4; // the mean width of a character, in pixels

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** A number with a proper minus sign, and none on a zero. @param {string | number} text */
export const signed = (text) => `${text}`.replace(/^-(?=[0.]*$)/, "").replace("-", "−");

/**
 * A number to `digits` significant figures, without trailing zeros.
 * @type {(value: number, digits: number) => number}
 */
export const rounded = (value, digits) => Number(value.toPrecision(digits));

/** @param {number} value */
const pixel = (value) => Math.round(value * 10) / 10;

/** @param {Pixel[]} points */
export const outline = (points) => `M${points.map(([x, y]) => `${pixel(x)},${pixel(y)}`).join("L")}`;

/** @param {Pixel[] | string} points @param {Look} [look] */
export function stroke(points, { colour = "ink", width = 1, dashes = "none", opacity = 1 } = {}) {
  const d = typeof points === "string" ? points : outline(points);
  return `<path d="${d}" fill="none" stroke="${TONES[colour]}" stroke-width="${width}"
    stroke-dasharray="${dashes}" stroke-opacity="${opacity}"/>`;
}

/** @type {(points: Pixel[], colour: string, opacity?: number) => string} */
export const fill = (points, colour, opacity = 1) =>
  `<path d="${outline(points)}Z" fill="${TONES[colour]}" fill-opacity="${opacity}"/>`;

/** @type {(centre: Pixel, colour: string, radius?: number) => string} */
export const dot = ([x, y], colour, radius = 4) =>
  `<circle cx="${pixel(x)}" cy="${pixel(y)}" r="${pixel(radius)}" fill="${TONES[colour]}"/>`;

/** @type {(place: Pixel, text: string, look?: Look & {anchor?: string}) => string} */
export const label = ([x, y], text, { anchor = "middle", colour = "ink", opacity = 1 } = {}) =>
  `<text x="${pixel(x)}" y="${pixel(y + 4)}" text-anchor="${anchor}"
    fill="${TONES[colour]}" fill-opacity="${opacity}">${text}</text>`;

/**
 * One row of a legend. An entry is a text and the look of its line or dot, or a text alone.
 * @param {Pixel} place @param {Entry[]} entries
 */
export function legend([x, y], entries) {
  let row = "";
  for (const [text, look] of entries) {
    if (look?.dot) row += dot([(x += 20) - 10, y], look.colour ?? "ink", 5);
    else if (look) row += stroke([[x, y], [(x += 20), y]], look);
    row += label([(x += look ? 5 : 0), y], text, { anchor: "start" });
    x += LETTER * text.length + 12;
  }
  return row;
}

/** @type {(width: number, height: number, content: string) => string} */
export const picture = (width, height, content) =>
  `<svg class="lorentz-${width > NARROW ? "wide" : "narrow"}" viewBox="0 0 ${width} ${height}" aria-hidden="true"
    font-family="DejaVu Sans, Verdana, sans-serif" font-size="11.5" stroke-linejoin="round"
    >${content}</svg>`;

/**
 * Round values from `low` to `high`, about `count` of them.
 * @param {number} low @param {number} high @param {number} count
 */
export function ticks(low, high, count) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = decade * ([1, 2, 5].find((n) => (high - low) / (n * decade) <= count + 1) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, n) => rounded((first + n) * step, 12));
}

/**
 * A pair of axes in the `box` of pixels. `warp` makes the upright scale non-linear.
 * @param {Box} box @param {number[]} across @param {number[]} up @param {(y: number) => number} [warp]
 */
export function axes(box, [x0, x1], [y0, y1], warp = (y) => y) {
  const { left, top, width, height } = box;
  const [right, bottom] = [left + width, top + height];
  /** @param {number} value */
  const x = (value) => left + (width * (value - x0)) / (x1 - x0);
  /** @param {number} value */
  const y = (value) => bottom - (height * (warp(value) - warp(y0))) / (warp(y1) - warp(y0));
  const thin = { width: 0.8 };
  /** @param {number} n */
  const name = (n) => signed(n && !(Math.abs(n) > 1e-4 && Math.abs(n) < 1e5) ? n.toExponential() : n);
  return {
    ...box,
    right,
    bottom,
    x,
    y,
    /** @type {(a: number, b: number) => Pixel} */
    at: (a, b) => [x(a), y(b)],
    /** @param {number} across */
    valueAt: (across) => x0 + ((x1 - x0) * (across - left)) / width,
    /** @type {(xTicks: number[], yTicks: number[], xLabel?: string) => string} */
    frame: (xTicks, yTicks, xLabel) =>
      [
        stroke([[left, top], [left, bottom], [right, bottom]], thin),
        ...xTicks.map((n) => stroke([[x(n), bottom], [x(n), bottom + 4]], thin)),
        ...yTicks.map((n) => stroke([[left - 4, y(n)], [left, y(n)]], thin)),
        ...yTicks.map((n) => label([left - 7, y(n)], name(n), { anchor: "end" })),
        ...(xLabel ? xTicks.map((n) => label([x(n), bottom + 13], name(n))) : []),
        xLabel ? label([left + width / 2, bottom + 30], xLabel) : "",
      ].join(""),
  };
}

/**
 * Call `draw(width)` now, and whenever `element` gets another width.
 * @param {Element} element @param {(width: number) => void} draw
 */
export function followWidth(element, draw) {
  let drawn = 0;
  const check = () => {
    // A notebook builds its output before it puts it on the page, where it has no width yet.
    const width = Math.max(Math.round(element.clientWidth) || drawn || 700, 280);
    if (width !== drawn) draw((drawn = width));
  };
  new ResizeObserver(() => requestAnimationFrame(check)).observe(element);
  check();
}

/** Bring out the controls, which stay out of sight until a script can answer them. @param {Element} root */
export function wake(root) {
  for (const control of root.querySelectorAll(":disabled")) control.removeAttribute("disabled");
  root.classList.add("lorentz-awake");
}

/**
 * Where a pointer is, in the units of the picture inside `element`.
 * @param {Element} element @param {MouseEvent} event
 */
export function pointed(element, event) {
  const svg = /** @type {SVGSVGElement} */ (element.querySelector("svg"));
  const box = svg.getBoundingClientRect();
  const scale = svg.viewBox.baseVal.width / box.width;
  return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
}

/**
 * Fill `element` with labelled values, as the read-outs of a figure.
 * @param {Element} element @param {string[][]} entries
 */
export function report(element, entries) {
  element.replaceChildren(
    ...entries.map(([name, value]) => {
      const [item, bold] = ["span", "b"].map((tag) => document.createElement(tag));
      bold.textContent = value;
      item.append(`${name} `, bold);
      return item;
    }),
  );
}
