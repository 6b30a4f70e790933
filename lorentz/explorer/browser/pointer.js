// Pointing at the picture, by mouse, finger or arrow keys: it names a curve and gives its values,
// and it moves the sliders that are tied to an axis.
import { SCALE, unpack } from "./lines.js";
import { element, fromTex, isShown, plain } from "./text.js";
import { readable, valueText } from "./values.js";

/**
 * @param {number} x
 * @param {number} y
 */
const inside = (x, y) => Math.abs(x - 0.5) <= 0.501 && Math.abs(y - 0.5) <= 0.501;

/**
 * Each panel's left, bottom, width and height on the screen. The height is negative.
 * @param {HTMLElement} picture
 * @returns {number[][]}
 */
function screenBoxes(picture) {
  const svg = [...picture.querySelectorAll("svg")].find(isShown);
  const { left, top, width } = svg.getBoundingClientRect();
  const zoom = width / svg.viewBox.baseVal.width;
  const boxes = JSON.parse(svg.dataset.boxes);
  return boxes.map(([x, y, w, h]) => [left + zoom * x, top + zoom * y, zoom * w, zoom * h]);
}

/**
 * A column's value at a point, or at a fractional `index` between two.
 * @param {Column} values
 * @param {number} index
 */
function between(values, index) {
  const [i, share] = [Math.floor(index), index % 1];
  return share ? values[i] + share * (values[i + 1] - values[i]) : values[i];
}

/**
 * The place to read that is nearest to where the curve passes the pointer, and how far that is.
 *
 * Between a curve's points nothing was computed, so it is read at a point. But a segment that stands
 * alone is a ruled line, such as a cut across a map. Its ends mean nothing, and it is read anywhere.
 * @param {Curve} curve
 * @param {number[]} box
 * @param {PointerEvent} event
 */
function nearestPlace(curve, [left, bottom, width, height], event) {
  const [xs, ys] = curve.now;
  const offset = (i) => [left + xs[i] * width - event.clientX, bottom + ys[i] * height - event.clientY];
  let best = { distance: Infinity, index: -1 };
  function offer(index, distance) {
    if (distance < best.distance && inside(between(xs, index), between(ys, index))) best = { distance, index };
  }
  for (let i = 0; i < xs.length; i++) {
    const [[x, y], [u, v]] = [offset(i), offset(i + 1)];
    // A marker wins over the line that it sits on.
    offer(i, Math.hypot(x, y) - (curve.joined ? 0 : 5));
    if (!curve.joined) continue;
    const share = Math.min(Math.max((x * (x - u) + y * (y - v)) / ((x - u) ** 2 + (y - v) ** 2), 0), 1);
    const distance = Math.hypot(x + share * (u - x), y + share * (v - y));
    const isRuled = [i - 1, i + 2].every((j) => isNaN(xs[j] + ys[j]));
    const ends = share < 0.5 ? [i, i + 1] : [i + 1, i]; // the nearer may be out of sight
    for (const index of isRuled ? [i + share] : ends) offer(index, distance);
  }
  return best;
}

/**
 * `scene` returns the present curves. Returns a function to call when they have moved.
 * @param {HTMLElement} picture
 * @param {() => Scene} scene
 * @param {Selector[]} sliders
 */
export function watchPointer(picture, scene, sliders) {
  const dot = element("div", "lorentz-dot");
  const tip = element("div", "lorentz-tip");
  const overlay = Object.assign(element("div", "lorentz-pointer", dot, tip), { hidden: true });
  const voice = Object.assign(element("div", "lorentz-voice"), { role: "status" });
  picture.after(overlay, voice);
  let pointer = null; // the last event, while the pointer is on the picture
  let chosen = null; // {curve, index}, where curve counts the readable ones

  function show(hint = "") {
    const { curve, panel, name } = readable(scene())[chosen?.curve] ?? {};
    const [x, y] = curve?.now.map((values) => between(values, chosen.index)) ?? [];
    overlay.hidden = !inside(x, y);
    if (overlay.hidden) return;
    const reading = (scale, fraction) => {
      const text = valueText(scale, fraction, 1 / SCALE).replace(/e(.+)/, (_, n) => fromTex(`×10^{${n}}`));
      const label = plain(scale.name);
      return element("div", "", `${label}${label.includes("=") ? ":" : " ="} ${text.replace("-", "−")}`);
    };
    tip.replaceChildren(element("b", "", name), reading(panel.x, x), reading(panel.y, y));
    if (hint) tip.append(element("div", "lorentz-keys", hint));
    const [left, bottom, width, height] = screenBoxes(picture)[curve.panel];
    const origin = overlay.getBoundingClientRect();
    const [across, down] = [left + x * width - origin.left, bottom + y * height - origin.top];
    Object.assign(dot.style, { left: `${across}px`, top: `${down}px` });
    // Above the point, clear of a finger, unless there is no room.
    const [w, h] = [tip.offsetWidth + 12, tip.offsetHeight + 12];
    const side = across + w < origin.width ? across + 12 : Math.max(across - w, 0);
    const room = origin.top + down - h >= picture.getBoundingClientRect().top;
    Object.assign(tip.style, { left: `${side}px`, top: `${room ? down - h : down + 12}px` });
  }

  function aim() {
    const boxes = screenBoxes(picture);
    let reach = pointer.pointerType === "touch" ? 28 : 14;
    chosen = null;
    readable(scene()).forEach(({ curve }, n) => {
      const { distance, index } = nearestPlace(curve, boxes[curve.panel], pointer);
      if (distance < reach) [reach, chosen] = [distance, { curve: n, index }];
    });
    show();
  }

  function pull(event) {
    const boxes = screenBoxes(picture);
    picture.style.cursor = "";
    scene().ties.forEach((tie, n) => {
      if (!tie) return;
      const [left, bottom, width, height] = boxes[tie.panel];
      const place = [(event.clientX - left) / width, (event.clientY - bottom) / height];
      if (!inside(place[0], place[1])) return;
      picture.style.cursor = "crosshair";
      if (sliders[n].playing() && event.type === "pointermove") return;
      const gaps = Array.from(unpack(tie.places), (at) => Math.abs(at - place[tie.along]));
      sliders[n].pick(gaps.reduce((best, gap, i) => (gap < gaps[best] ? i : best), 0));
    });
  }

  function point(event) {
    pointer = event;
    pull(event);
    aim();
  }

  function clear() {
    pointer = chosen = null;
    overlay.hidden = true;
  }

  function step(event) {
    const along = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    const across = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (event.key === "Escape") clear();
    if ((!along && !across) || event.altKey || event.metaKey) return;
    event.preventDefault();
    walk((along ?? 0) * (event.shiftKey ? 10 : 1), across ?? 0);
  }

  // Moves by `along` points or `across` curves, among those in sight.
  function walk(along, across) {
    const all = readable(scene()).map(({ curve: { now: [xs, ys] } }, n) => {
      return { n, xs, seen: [...xs.keys()].filter((i) => inside(xs[i], ys[i])) };
    });
    const curves = all.filter(({ seen }) => seen.length);
    if (!curves.length) return;
    const from = curves.findIndex(({ n }) => n === chosen?.curve);
    const { n, xs, seen } = curves.at(from < 0 ? 0 : (from + across) % curves.length);
    let place = from < 0 || across ? -1 : seen.indexOf(chosen.index);
    if (place < 0) {
      const x = from < 0 ? 0.5 : between(curves[from].xs, chosen.index);
      const gaps = seen.map((i) => Math.abs(xs[i] - x));
      place = gaps.reduce((best, gap, i) => (gap < gaps[best] ? i : best), 0);
    }
    pointer = null;
    chosen = { curve: n, index: seen[Math.min(Math.max(place + along, 0), seen.length - 1)] };
    show(along || across ? "" : "Arrow keys move this");
    voice.textContent = [...tip.children].map((line) => line.textContent).join(", ");
  }

  picture.addEventListener("pointermove", point);
  picture.addEventListener("pointerup", point); // a finger that lands may only mean to scroll
  picture.addEventListener("pointercancel", clear);
  // A finger hides what it points at, so its reading stays until the next touch elsewhere.
  picture.addEventListener("pointerleave", (event) => {
    if (event.pointerType !== "touch") clear();
    else document.addEventListener("pointerdown", clear, { once: true, capture: true });
  });
  for (const type of ["pointerup", "pointerleave"]) {
    picture.addEventListener(type, () => sliders.forEach((slider) => slider.commit()));
  }
  picture.addEventListener("keydown", step);
  picture.addEventListener("focus", () => picture.matches(":focus-visible") && walk(0, 0));
  picture.addEventListener("blur", () => pointer || clear());
  return () => {
    if (readable(scene()).length) picture.tabIndex = 0;
    if (pointer) aim();
    else if (chosen) show();
  };
}
