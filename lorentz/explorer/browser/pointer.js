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
 * The stored point that is nearest to where the curve passes the pointer, and how far that is.
 * @param {Curve} curve
 * @param {number[]} box
 * @param {PointerEvent} event
 */
function nearestPoint(curve, [left, bottom, width, height], event) {
  const [xs, ys] = curve.now;
  const offset = (i) => [left + xs[i] * width - event.clientX, bottom + ys[i] * height - event.clientY];
  let best = { distance: Infinity, index: -1 };
  for (let i = 0; i < xs.length; i++) {
    if (!inside(xs[i], ys[i])) continue;
    const [x, y] = offset(i);
    // A marker wins over the line that it sits on.
    let distance = Math.hypot(x, y) - (curve.joined ? 0 : 5);
    for (const j of curve.joined ? [i - 1, i + 1] : []) {
      const [u, v] = offset(j);
      const share = (x * (x - u) + y * (y - v)) / ((x - u) ** 2 + (y - v) ** 2);
      const t = Math.min(Math.max(share, 0), inside(xs[j], ys[j]) ? 0.5 : 1);
      const passing = Math.hypot(x + t * (u - x), y + t * (v - y));
      if (passing < distance) distance = passing;
    }
    if (distance < best.distance) best = { distance, index: i };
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
    const [x, y] = curve?.now.map((values) => values[chosen.index]) ?? [];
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
      const { distance, index } = nearestPoint(curve, boxes[curve.panel], pointer);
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
      const x = from < 0 ? 0.5 : curves[from].xs[chosen.index];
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
