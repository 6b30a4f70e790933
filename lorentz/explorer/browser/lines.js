// Draws a line from its packed points, which are fractions of the axes. See _curves.py.

export const SCALE = 16000;
const GAP = -32768;

/**
 * @param {string} text
 * @returns {Column}
 */
export function unpack(text) {
  const binary = atob(text.slice(1));
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  if (text[0] === "f") return Object.assign(new Float32Array(bytes.buffer), { step: 2 ** -23 });
  const values = Float64Array.from(new Int16Array(bytes.buffer), (n) => (n === GAP ? NaN : n / SCALE));
  return Object.assign(values, { step: 1 / SCALE });
}

/** @param {number[]} point */
const near = ([x, y]) => Math.abs(x - 0.5) <= 0.6 && Math.abs(y - 0.5) <= 0.6;

/**
 * The part of a segment near the axes, or null. Browsers drop or garble huge coordinates.
 * @param {number[]} a
 * @param {number[]} b
 */
function clip(a, b) {
  if (near(a) && near(b)) return [a, b];
  for (const k of [0, 1]) {
    for (const [edge, sign] of [[-0.1, -1], [1.1, 1]]) {
      const outside = (p) => sign * (p[k] - edge) > 0;
      if (outside(a) && outside(b)) return null;
      const cut = (from, to) => {
        const t = (edge - from[k]) / (to[k] - from[k]);
        return from.map((value, j) => value + t * (to[j] - value));
      };
      if (outside(a)) a = cut(b, a);
      else if (outside(b)) b = cut(a, b);
    }
  }
  return [a, b];
}

/**
 * Puts a line's hidden twin in its place, and returns a function that redraws it.
 * @param {SVGElement} twin
 * @returns {(columns: Column[]) => void}
 */
export function painter(twin) {
  const index = twin.dataset.twin;
  twin.closest("svg").querySelector(`[data-line="${index}"]`)?.replaceWith(twin);
  twin.removeAttribute("display");
  const [left, bottom, width, height] = twin.dataset.box.split(" ").map(Number);
  /** @type {(point: number[]) => string[]} */
  const place = ([x, y]) => [left + x * width, bottom + y * height].map((v) => v.toFixed(2));
  const path = twin.querySelector(":scope > path");
  const marker = twin.querySelector("use");
  const markers = marker?.parentNode;

  return ([xs, ys]) => {
    const points = Array.from(xs, (x, i) => (isNaN(x + ys[i]) ? null : [x, ys[i]]));
    let d = "";
    let pen = null;
    for (let i = 1; path && i < points.length; i++) {
      const segment = points[i - 1] && points[i] && clip(points[i - 1], points[i]);
      if (!segment) continue;
      if (segment[0] !== pen) d += `M${place(segment[0])}`;
      d += `L${place((pen = segment[1]))}`;
    }
    path?.setAttribute("d", d);
    markers?.replaceChildren(
      ...points
        .filter((point) => point && near(point))
        .map((point) => {
          const copy = /** @type {Element} */ (marker.cloneNode());
          const [x, y] = place(point);
          copy.setAttribute("x", x);
          copy.setAttribute("y", y);
          return copy;
        }),
    );
  };
}
