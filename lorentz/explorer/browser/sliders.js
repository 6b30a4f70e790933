// One slider and its play button.
import { quantity } from "./text.js";

/**
 * @param {HTMLInputElement} input
 * @param {Spec} spec
 * @param {() => void} moved Called after each move.
 * @param {() => boolean} busy Whether the last move is still being drawn.
 * @returns {Selector}
 */
export function makeSlider(input, { name, label, values, texts }, moved, busy) {
  const play = /** @type {HTMLButtonElement} */ (input.previousElementSibling);
  const output = input.nextElementSibling;
  const last = values.length - 1;
  const pause = Math.min(Math.max(6000 / values.length, 40), 600); // about six seconds in all
  let timer = null;
  let committed = input.value;

  function place(index) {
    input.value = index;
    output.textContent = texts[index];
    input.setAttribute("aria-valuetext", texts[index]);
  }

  // Tells the page that the slider has come to rest, as letting go of it does.
  function commit() {
    if (committed !== input.value) input.dispatchEvent(new Event("change", { bubbles: true }));
  }

  function stop() {
    if (timer === null) return;
    clearTimeout(timer);
    timer = null;
    play.ariaPressed = "false";
    commit();
  }

  function advance() {
    if (!input.isConnected) return stop();
    const wait = busy();
    timer = setTimeout(advance, wait ? 20 : pause);
    if (wait) return;
    place(input.valueAsNumber === last ? 0 : input.valueAsNumber + 1);
    moved();
    if (input.valueAsNumber === last) stop();
  }

  function pick(index) {
    stop();
    if (index === input.valueAsNumber) return;
    place(index);
    moved();
  }

  // A position is known by its value, or by what the slider shows for it.
  function find(value, unit) {
    const same = (a) => a === value || Math.abs(a - value) <= 1e-9 * Math.abs(value) + 1e-300;
    const exact = unit ? -1 : values.findIndex((a) => same(isNaN(Number(a)) ? a : Number(a)));
    if (exact >= 0) return exact;
    return texts.map(quantity).findIndex(([a, shown]) => same(a) && shown === unit);
  }

  input.disabled = play.disabled = false;
  input.addEventListener("pointerdown", stop);
  input.addEventListener("change", () => (committed = input.value));
  input.addEventListener("input", () => {
    stop();
    place(input.valueAsNumber);
    moved();
  });
  play.addEventListener("click", () => {
    if (timer !== null) return stop();
    play.ariaPressed = "true";
    advance();
  });
  return {
    name, label, place, pick, commit, stop,
    index: () => input.valueAsNumber,
    playing: () => timer !== null,
    get: () => values[input.valueAsNumber],
    has: (value, unit) => find(value, unit) >= 0,
    set(value, unit) {
      pick(find(value, unit));
      commit();
    },
  };
}
