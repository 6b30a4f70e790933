// Starts a figure in a notebook, for the Widget of _mount.py.
import { element } from "./text.js";

/**
 * Renames the ids that _markup.py made. A widget can be shown twice, and ids must stay unique.
 * @param {string} html
 */
export function withOwnIds(html) {
  const mark = Math.random().toString(36).slice(2, 8);
  return html.replace(/((?:id|for|aria-describedby)="|#)(f[0-9a-f]{6})/g, `$1$2${mark}`);
}

/**
 * What anywidget calls.
 * @param {(root: HTMLElement, onPage: boolean, model: Model) => (() => void) | void} start
 */
export function widget(start) {
  return {
    /** @param {{model: Model, el: HTMLElement}} view */
    render({ model, el }) {
      const root = el.appendChild(element("div", model.get("classes")));
      const snapshot = `.${model.get("name")}`; // see _snapshot.py
      el.append(element("style", "", `${snapshot}, .jp-OutputArea-child:has(${snapshot}) { display: none !important }`));
      root.innerHTML = withOwnIds(model.get("body"));
      return start(root, false, model);
    },
  };
}
