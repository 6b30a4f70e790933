// The Guard of _live.py: says that the kernel has stopped, and disables what comes before it.
import { watchKernel } from "./kernel.js";

/**
 * See _mount.py.
 * @param {HTMLElement} root
 * @param {boolean} onPage
 * @param {Model} model
 */
export function start(root, onPage, model) {
  root.role = "alert";
  return watchKernel(model, (advice) => {
    root.textContent = advice && `${advice} ${model.get("note")}`.trim();
    for (let node = root.parentElement.previousElementSibling; node; node = node.previousElementSibling) {
      node.toggleAttribute("inert", Boolean(advice));
      node.classList.toggle("lorentz-disabled", Boolean(advice));
    }
  });
}
