// The form's file button, for _Chooser in __init__.py. It also hides the fit on show as soon as
// anything is changed, since the kernel may be busy or gone.
import { element } from "../explorer/browser/text.js";

/**
 * See explorer/_mount.py.
 * @param {HTMLElement} root
 * @param {boolean} onPage
 * @param {Model} model
 */
export function start(root, onPage, model) {
  const input = Object.assign(document.createElement("input"), { type: "file" });
  const button = element("button", "jupyter-button widget-button mod-primary", "Choose a file");
  const waiting = element("span", "lorentz-waiting", "Waiting for the kernel");
  root.append(button, input, waiting);
  button.onclick = () => input.click();

  // A whole large file would close the kernel's connection, and its start shows what is wrong.
  input.onchange = async () => {
    const [file] = input.files;
    if (!file) return;
    try {
      const head = await file.slice(0, model.get("limit")).arrayBuffer();
      model.send({ name: file.name }, undefined, [head]);
    } catch {
      model.send({ name: file.name });
    }
    input.value = ""; // so that the same file can be chosen again after an edit
  };

  const changed = (event) => {
    if (root.closest(".lorentz-form")?.contains(event.target)) waiting.hidden = false;
  };
  const heard = () => (waiting.hidden = true);
  heard();
  document.addEventListener("change", changed, true);
  model.on("change:heard", heard);
  return () => {
    document.removeEventListener("change", changed, true);
    model.off("change:heard", heard);
  };
}
