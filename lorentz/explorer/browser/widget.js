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
 * A style that hides the picture from _snapshot.py. In Jupyter it keeps to the widget's own cell,
 * since a saved copy of the notebook may be open too.
 * @param {string} name
 */
const hidePicture = (name) => `
  .jp-OutputArea:has([data-replaces="${name}"]) .jp-OutputArea-child:has(.${name}),
  .${name}:not(.jp-OutputArea *) { display: none !important }`;

/**
 * What anywidget calls.
 * @param {(root: HTMLElement, onPage: boolean, model: Model) => (() => void) | void} start
 */
export function widget(start) {
  return {
    /** @param {{model: Model, el: HTMLElement}} view */
    render({ model, el }) {
      const root = el.appendChild(element("div", model.get("classes")));
      el.dataset.replaces = model.get("name");
      el.append(element("style", "", hidePicture(model.get("name"))));
      root.innerHTML = withOwnIds(model.get("body"));
      return start(root, false, model);
    },
  };
}
