// Puts a figure together, and feeds it from a page's stored frames or from a kernel.
import { makeChoice } from "./choice.js";
import { adopt } from "./frame.js";
import { RESTART, watchKernel } from "./kernel.js";
import { painter, unpack } from "./lines.js";
import { watchPointer } from "./pointer.js";
import { makeSlider } from "./sliders.js";
import { element } from "./text.js";
import { curveRows, readable } from "./values.js";
import { withOwnIds } from "./widget.js";

/**
 * `request` is called with each new position, and answers through the returned `draw`.
 * @param {HTMLElement} root
 * @param {Spec[]} specs
 * @param {any} firstScene
 * @param {(position: number[]) => void} request
 * @param {() => boolean} [busy]
 */
function assemble(root, specs, firstScene, request, busy = () => false) {
  const picture = /** @type {HTMLElement} */ (root.querySelector(".lorentz-picture"));
  const readouts = root.querySelector(".lorentz-readouts");
  const position = () => sliders.map((slider) => slider.index());
  const moved = () => request(position());
  const sliders = [...root.querySelectorAll("input, .lorentz-choice")].map((node, n) =>
    node instanceof HTMLInputElement ? makeSlider(node, specs[n], moved, busy) : makeChoice(node, specs[n], moved),
  );
  /** @type {Scene} */
  let scene;
  const repoint = watchPointer(picture, () => scene, sliders);

  // `html` is a new drawing, if the scene needs one.
  function load(packed, html) {
    if (html) {
      const fresh = Object.assign(element("template"), { innerHTML: html });
      picture.replaceChildren(...fresh.content.firstChild.childNodes);
    }
    const arrays = packed.arrays.map(unpack);
    const curves = packed.curves.map((curve) => {
      const start = curve.points.map((index) => arrays[index]);
      return { ...curve, start, now: start };
    });
    scene = { ...packed, panels: structuredClone(packed.panels), curves };
  }

  // `lines` has the packed x and y of each twin that is to be drawn. An empty one is as it started.
  function draw(lines, values) {
    for (const curve of scene.curves) {
      const packed = lines[curve.twin];
      if (!packed && !curve.painters) continue;
      curve.now = curve.start.map((start, k) => (packed?.[k] ? unpack(packed[k]) : start));
      curve.painters ??= [...picture.querySelectorAll(`[data-twin="${curve.twin}"]`)].map(painter);
      for (const paint of curve.painters) paint(curve.now);
    }
    if (readouts) {
      readouts.ariaLive = sliders.some((slider) => slider.playing()) ? "off" : "polite";
      readouts.replaceChildren(
        ...values.map(([label, value]) => element("span", "", `${label} `, element("b", "", value))),
      );
    }
    repoint();
  }

  load(firstScene);
  const rows = readable(scene).length ? () => curveRows(scene) : undefined;
  const settle = () => adopt(root, { controls: sliders, rows });
  return { sliders, position, load, draw, settle };
}

/**
 * A figure that _page.py packed.
 * @param {HTMLElement} root
 */
function page(root) {
  const data = JSON.parse(root.querySelector('script[type="application/json"]').textContent);
  const { sliders, sheets, split } = data;
  const templates = [...root.querySelectorAll("template")];
  // The drawing that the page starts with is not stored twice.
  let shown = Math.max(templates.findIndex((template) => !template.innerHTML), 0);
  if (sheets.length > 1) templates[shown].innerHTML = root.querySelector(".lorentz-picture").outerHTML;

  function request(position) {
    const wanted = position[split] ?? 0;
    const { scene, frames, arrays, readouts } = sheets[wanted];
    if (wanted !== shown) figure.load(scene, templates[(shown = wanted)].innerHTML);
    const frame = position.reduce((sum, index, n) => (n === split ? sum : sum * sliders[n].texts.length + index), 0);
    figure.draw(frames[frame].map((pair) => pair.map((index) => arrays[index])), readouts[frame]);
  }
  const figure = assemble(root, sliders, sheets[shown].scene, request);
  request(figure.position());
  figure.settle();
}

/**
 * A view of the widget in _live.py.
 * @param {HTMLElement} root
 * @param {Model} model
 */
function live(root, model) {
  let backdrop = model.get("backdrop");
  root.insertAdjacentHTML("afterbegin", withOwnIds(backdrop.html));
  const notice = root.appendChild(Object.assign(element("div", "lorentz-notice"), { role: "alert" }));
  let patience = null;
  let advice = ""; // while the kernel is out of reach

  const busy = () => String(model.get("frame").position) !== String(figure.position());
  function report() {
    const { error } = model.get("frame");
    root.ariaBusy = String(busy());
    root.classList.toggle("lorentz-stale", Boolean(error));
    notice.textContent = advice || (error ?? "");
    clearTimeout(patience);
    patience = null;
    if (busy()) wait();
  }
  function wait() {
    root.ariaBusy = String(busy());
    patience ??= setTimeout(() => {
      patience = null;
      if (!busy()) return;
      root.classList.add("lorentz-stale");
      notice.textContent = `Waiting for the kernel. If no cell is running, ${RESTART}.`;
    }, 4000);
  }

  function request(position) {
    if (advice) return follow(); // a caption or a pointer has asked
    model.set("position", position);
    model.save_changes();
    if (busy()) wait();
    else report();
  }
  const figure = assemble(root, model.get("sliders"), backdrop.scene, request, busy);

  function receive() {
    if (backdrop !== model.get("backdrop")) {
      backdrop = model.get("backdrop");
      figure.load(backdrop.scene, withOwnIds(backdrop.html));
    }
    const { lines, readouts, error } = model.get("frame");
    figure.draw(lines, readouts);
    if (error) figure.sliders.forEach((slider) => slider.stop());
    report();
  }
  // With no kernel to answer, the controls go back to what is drawn.
  function follow() {
    const position = advice ? model.get("frame").position : model.get("position");
    position.forEach((index, n) => figure.sliders[n].place(index));
  }
  const unwatch = watchKernel(model, (news) => {
    if (news === advice) return;
    advice = news;
    figure.sliders.forEach((slider) => slider.stop());
    for (const control of root.querySelectorAll(".lorentz-sliders :is(input, button)")) {
      control.toggleAttribute("disabled", Boolean(advice));
    }
    follow();
    report();
  });
  const resized = new ResizeObserver(() => {
    if (!root.clientWidth || advice) return;
    model.set("form", root.clientWidth > 500 ? "wide" : "narrow"); // as in explorer.css
    model.save_changes();
  });

  const redrawn = () => backdrop !== model.get("backdrop") && receive();
  const events = { "change:position": follow, "change:frame": receive, "change:backdrop": redrawn };
  for (const [name, handler] of Object.entries(events)) model.on(name, handler);
  follow();
  receive();
  resized.observe(root);
  const release = figure.settle();
  return () => {
    for (const [name, handler] of Object.entries(events)) model.off(name, handler);
    resized.disconnect();
    unwatch();
    release();
  };
}

/**
 * See _mount.py.
 * @param {HTMLElement} root
 * @param {boolean} onPage
 * @param {Model} [model]
 */
export function start(root, onPage, model) {
  return onPage ? page(root) : live(root, model);
}
