// The player: lays out the panels and the sphere, and ties them to the controls of _player.py.
import { adopt, rangeControl } from "../../explorer/browser/frame.js";
import { adiabatic, inner, motion, reach } from "./motion.js";
import { degrees, PANELS, swings } from "./panels.js";
import { axes, clamp, followWidth, legend, NARROW, picture, pointed, report, signed, stroke, ticks, wake } from "./plot.js";
import { glass, rotatable, sphere, sphereLegend } from "./sphere.js";

/** @import { Motion, Vector } from "./motion.js" */
/** @import { Plot } from "./plot.js" */
/** @import { Ball } from "./sphere.js" */

const TRAIL = 220; // samples of the path behind the state
// The axis is crossed in PLAY seconds, but slower where the state would pass SPIN radians a second.
const [PLAY, SPIN] = [8, 7];
const KEY = 40; // the height of the sphere's legend, in pixels

/**
 * Boxes for the panels, and a place for the sphere beside them or, on a phone, below.
 * @param {number} width @param {number} count @param {boolean} withSphere
 */
function layout(width, count, withSphere) {
  const beside = withSphere && count > 0 && width > NARROW;
  const side = beside ? Math.min(0.42 * width, 330) : Math.min(width, count > 2 ? 240 : 280);
  const [left, above, below] = [38, 28, 38];
  const tall = width > NARROW ? Math.max(count > 3 ? 85 : 110, 300 / count - above) : Math.max(68, 170 / count - above);
  const each = Math.min(tall, beside ? side - above - below : 150);
  const boxes = Array.from({ length: count }, (_, n) => ({
    left,
    top: above + n * (above + each),
    width: width - left - 12 - (beside ? side : 0),
    height: each,
  }));
  const plots = count && count * (above + each) + below;
  const height = beside ? Math.max(plots, side + KEY) : plots + (withSphere ? side + KEY : 0);
  const top = beside ? (height - side - KEY) / 2 : plots;
  return { boxes, height, ball: { left: beside ? width - side : (width - side) / 2, top, side } };
}

/**
 * The read-outs that belong to the `parts` on show.
 * @param {string[]} parts @param {Motion} path @param {number} tau @param {Vector} state
 */
function readouts(parts, path, tau, state) {
  const entries = [];
  if (parts.includes("field") || parts.includes("tilt")) {
    const [inside, middle, outside] = path.swing;
    const some = middle > 0 && middle < Infinity;
    entries.push(["swings at τ =", some ? `±${middle.toFixed(2)}` : "none"]);
    entries.push(["each lasts", some ? `${(outside - inside).toFixed(2)} T` : "–"]);
  }
  if (parts.includes("sphere")) {
    const angle = Math.acos(clamp(inner(state, path.axis(tau)), -1, 1));
    entries.push(["state to axis", `${degrees(angle).toFixed(0)}°`]);
  }
  /** @param {number} value */
  const population = (value) => clamp(value, 0, 1).toFixed(4);
  if (parts.includes("populations")) entries.push(["|c₂|² now", population((1 + state[2]) / 2)]);
  if (parts.includes("adiabatic")) entries.push(["upper adiabatic", population(adiabatic(1, state, path.axis(tau)))]);
  if (parts.some((part) => part !== "field" && part !== "tilt")) {
    entries.push(["P after the pulse", population(path.final)]);
  }
  return entries;
}

/** @param {HTMLElement} root */
export function start(root) {
  /** @param {string} selector */
  const find = (selector) => /** @type {HTMLElement} */ (root.querySelector(selector));
  const [canvas, handle, play] = ["[role=img]", ".lorentz-handle", ".lorentz-play"].map(find);
  const inputs = ["alpha", "delta", "tau"].map((name) => /** @type {HTMLInputElement} */ (find(`[name=${name}]`)));
  const [area, detuning, time] = inputs;
  const stage = /** @type {Record<string, string>} */ (find(".lorentz-stage").dataset);
  const parts = stage.parts.split(" ");
  const panels = parts.filter((part) => part in PANELS).map((part) => PANELS[part]);
  const view = JSON.parse(stage.view);
  const shading = `glass-${Math.random().toString(36).slice(2)}`;
  const longest = reach(Number(area.max), 10 ** -Number(detuning.dataset.digits));
  let [width, playing, timeChosen] = [0, 0, false];
  /** @type {Motion} */
  let path;
  /** @type {Plot[]} */
  let plots;
  /** @type {Ball} */
  let ball;

  /** The number shown is the number used. @param {HTMLInputElement} input */
  const read = (input) => Number(input.valueAsNumber.toFixed(Number(input.dataset.digits)));

  /** Fit the time control to the swings, and to the time `wanted`. One that is left outside moves in. */
  function fitTime(wanted = 0) {
    const span = Math.max(reach(read(area), read(detuning)), Math.ceil(Math.abs(wanted)));
    const tau = wanted || clamp(time.valueAsNumber, -span, span);
    Object.assign(time, { min: -span, max: span, value: tau });
  }

  function drawAll() {
    const span = Number(time.max);
    path = motion(read(area), read(detuning), span);
    const { boxes, height, ball: box } = layout(width, panels.length, handle !== null);
    plots = panels.map((panel, n) => axes(boxes[n], [-span, span], panel.limits, panel.warp));
    const fixed = panels.flatMap((panel, n) => [
      ...swings(plots[n], path),
      ...panel.curves(plots[n], path),
      plots[n].frame(ticks(-span, span, 6), panel.ticks, n === panels.length - 1 ? "time τ = t/T" : ""),
      legend([plots[n].left, plots[n].top - 12], panel.legend),
    ]);
    if (handle) {
      const centre = [box.left + box.side / 2, box.top + KEY + box.side / 2];
      ball = { centre, radius: box.side / 2.6, shading };
      fixed.push(glass(shading), sphereLegend([centre[0], box.top + 16]));
      Object.assign(handle.style, {
        left: `${(100 * box.left) / width}%`,
        top: `${(100 * (box.top + KEY)) / height}%`,
        width: `${(100 * box.side) / width}%`,
        height: `${(100 * box.side) / height}%`,
      });
    }
    canvas.innerHTML = picture(width, height, `${fixed.join("")}<g data-layer="now"/>`);
    drawNow();
  }

  function drawNow() {
    const tau = read(time);
    const state = path.state(tau);
    const marks = panels.flatMap((panel, n) => {
      const { x, top, bottom } = plots[n];
      const cursor = stroke([[x(tau), top], [x(tau), bottom]], { colour: "grey" });
      return [cursor, ...panel.marks(plots[n], path, tau, state)];
    });
    if (handle) {
      const end = path.passed(tau) + 1;
      const trail = [...path.states.slice(Math.max(end - TRAIL, 0), end), state];
      marks.push(sphere(ball, view, path.axis(tau), trail));
    }
    find("[data-layer=now]").innerHTML = marks.join("");
    for (const input of inputs) {
      const text = signed(read(input).toFixed(Number(input.dataset.digits)));
      find(`[name=${input.name}] + output`).textContent = text;
      input.setAttribute("aria-valuetext", text);
    }
    report(find(".lorentz-readouts"), readouts(parts, path, tau, state));
  }

  /** @param {boolean} on */
  function run(on) {
    cancelAnimationFrame(playing);
    playing = 0;
    play.setAttribute("aria-pressed", String(on));
    play.title = on ? "Pause" : "Play";
    // Sixty announcements a second would drown a screen reader.
    find(".lorentz-readouts").setAttribute("aria-live", on ? "off" : "polite");
    if (!on) return;
    if (!timeChosen || read(time) >= path.span) time.valueAsNumber = -path.span;
    timeChosen = true;
    let before = 0;
    playing = requestAnimationFrame(function frame(now) {
      const seconds = Math.min((now - (before || now)) / 1000, 0.1);
      before = now;
      time.valueAsNumber += seconds / Math.hypot(PLAY / (2 * path.span), path.speed(read(time)) / SPIN);
      drawNow();
      if (time.valueAsNumber < path.span && root.isConnected) playing = requestAnimationFrame(frame);
      else run(false);
    });
  }

  /** @param {MouseEvent} event */
  function scrub(event) {
    time.valueAsNumber = plots[0].valueAt(pointed(canvas, event)[0]);
    time.dispatchEvent(new Event("input", { bubbles: true }));
    if (event.type === "click") time.dispatchEvent(new Event("change", { bubbles: true }));
  }

  /**
   * An input as links and captions see it. They may ask for a time beyond the axis, which then grows.
   * @param {HTMLInputElement} input
   */
  const control = (input) => ({
    ...rangeControl(input),
    /** @type {(value: any, unit: string) => boolean} */
    has: (value, unit) =>
      !unit && (input === time ? Math.abs(value) <= longest : value >= 0 && value <= Number(input.max)),
    /** @param {any} value */
    set(value) {
      if (input === time) fitTime(value);
      input.valueAsNumber = value;
      for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true }));
    },
  });

  play.addEventListener("click", () => run(!playing));
  time.addEventListener("input", () => {
    timeChosen = true;
    run(false);
    if (path.span === Number(time.max)) drawNow();
    else drawAll();
  });
  for (const input of [area, detuning]) {
    input.addEventListener("input", () => {
      fitTime();
      drawAll();
    });
  }
  if (handle) rotatable(handle, view, drawNow);
  if (panels.length) {
    // A finger that lands here may only be scrolling, so it is followed once it moves sideways.
    let landed = 0;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      landed = event.clientX;
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId) || Math.abs(event.clientX - landed) < 8) return;
      landed = Infinity;
      scrub(event);
    });
    canvas.addEventListener("click", scrub);
  }

  followWidth(canvas, (pixels) => {
    width = pixels;
    drawAll();
  });
  wake(root);
  if (handle) handle.hidden = false;
  return adopt(root, {
    controls: inputs.map(control),
    rows: () => [
      ["tau", "rabi", "x", "y", "z", "upper_adiabatic"],
      ...path.times.map((tau, n) => [tau, path.rabi(tau), ...path.states[n], adiabatic(1, path.states[n], path.axis(tau))]),
    ],
  });
}
