// A row of buttons, of which one is pressed.

/**
 * @param {Element} group
 * @param {Spec} spec
 * @param {() => void} moved Called after each new choice.
 * @returns {Selector}
 */
export function makeChoice(group, { name, label, texts }, moved) {
  const buttons = [...group.querySelectorAll("button")];
  const output = group.nextElementSibling; // shown in their place on paper
  const index = () => buttons.findIndex((button) => button.ariaPressed === "true");
  const find = (value) => texts.findIndex((text) => text === value || Number(text) === value);

  function place(chosen) {
    buttons.forEach((button, n) => (button.ariaPressed = String(n === chosen)));
    output.textContent = texts[chosen];
  }

  function pick(chosen) {
    if (chosen === index()) return;
    place(chosen);
    moved();
    group.dispatchEvent(new Event("change", { bubbles: true }));
  }

  buttons.forEach((button, n) => {
    button.disabled = false;
    button.addEventListener("click", () => pick(n));
  });
  return {
    name, label, place, pick, index,
    words: texts,
    commit() {},
    stop() {},
    playing: () => false,
    get: () => texts[index()],
    has: (value, unit) => !unit && find(value) >= 0,
    set: (value) => pick(find(value)),
  };
}
