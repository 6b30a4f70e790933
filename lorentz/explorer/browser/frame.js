// What every figure has, an instrument too: a number, a caption that sets it, a link, and saving.
import { followAddress, showAddress, spelled } from "./address.js";
import { markPhrases, unmarkPhrases } from "./caption.js";
import { csvFile, download, svgFile } from "./save.js";
import { element, isShown } from "./text.js";

/**
 * A control of the figure, from a named range.
 * @param {HTMLInputElement} input
 * @returns {Control}
 */
export function rangeControl(input) {
  return {
    name: input.name,
    // Jupyter may start a figure before it is in the document, and until then `labels` is empty.
    label: /** @type {ParentNode} */ (input.getRootNode()).querySelector(`label[for="${input.id}"]`)?.textContent ?? "",
    get: () => input.valueAsNumber,
    has: (value, unit) => !unit && Number(input.min) <= value && value <= Number(input.max),
    set(value) {
      input.value = value;
      for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true }));
    },
  };
}

/**
 * @param {string} text
 * @param {string} title
 * @param {() => void} action
 */
function tool(text, title, action) {
  return Object.assign(element("button", "", text), { type: "button", title, onclick: action });
}

/**
 * On the site, the build has named the figure's cell, which is the `anchor` of its links.
 * @param {HTMLElement} root
 * @param {Element} anchor
 * @param {Control[]} controls
 * @param {HTMLElement} tools
 */
function offerLink(root, anchor, controls, tools) {
  const address = followAddress(anchor, controls);
  root.addEventListener("change", () => showAddress(address()));
  // Back to an earlier place on the same page leaves the figures as they are.
  addEventListener("popstate", () => showAddress(address()));
  const link = tool("Link", "Copy a link to this figure, as it stands", async () => {
    const url = Object.assign(address(true), { hash: anchor.id });
    showAddress(url);
    try {
      await navigator.clipboard.writeText(url.href);
      note.textContent = "Link copied";
    } catch {
      note.textContent = "See the address bar";
    }
    setTimeout(() => (note.textContent = ""), 3000);
  });
  const note = Object.assign(element("span"), { role: "status" });
  tools.prepend(note);
  tools.append(link);
}

/**
 * In Jupyter, figures come and go as cells run, and a caption is drawn anew whenever a number in it
 * is computed. So the notebook is watched. Returns a function that stops that.
 * @param {HTMLElement} root
 * @param {Element} cell
 * @param {Control[]} controls
 * @param {Choose} choose
 */
function settleInNotebook(root, cell, controls, choose) {
  const notebook = cell.closest(".jp-Notebook");
  const marker = String(Math.random());
  let caption, seen, timer;

  function refresh() {
    timer = null;
    if (!cell.contains(root)) return stop();
    if (cell.querySelector(".lorentz-figure") !== root) return;
    // A chapter whose captions have no names links to its figures by their order.
    const cells = [...notebook.querySelectorAll(".jp-Cell:has(.lorentz-figure)")];
    root.id = `figure-${cells.indexOf(cell) + 1}`;

    const next = cell.nextElementSibling?.querySelector(".myst, .jp-MarkdownOutput");
    const opening = next?.querySelector("blockquote, p, h1, h2, h3, h4, ul, ol, table");
    const found = opening?.matches("blockquote") ? opening : undefined;
    if (caption && caption !== found) unmarkPhrases(caption);
    caption = found;
    root.dataset.figure = caption?.id || root.id;
    if (caption && seen !== caption.innerHTML) {
      unmarkPhrases(caption);
      markPhrases(caption, controls, choose);
      [seen, caption.dataset.marker] = [caption.innerHTML, marker];
    }
  }

  const observer = new MutationObserver((changes) => {
    const outside = ({ target }) => !target.closest?.(".lorentz-figure, .cm-editor");
    if (changes.some(outside)) timer ??= setTimeout(refresh, 100);
  });
  function stop() {
    observer.disconnect();
    clearTimeout(timer);
    // The figure that replaces this one may have marked the caption already.
    if (caption?.dataset.marker === marker) unmarkPhrases(caption);
  }
  observer.observe(notebook, { childList: true, subtree: true });
  refresh();
  return stop;
}

/**
 * Gives `root` all of this. Returns a function that lets go.
 * @param {HTMLElement} root
 * @param {object} [options]
 * @param {Control[]} [options.controls] By default, its named ranges.
 * @param {() => (number | string)[][]} [options.rows] The rows of its CSV.
 * @param {() => Element[]} [options.drawings] The SVGs to save.
 * @param {boolean} [options.link] Whether its controls go in the address.
 */
export function adopt(root, { controls, rows, drawings, link = true } = {}) {
  controls ??= [...root.querySelectorAll("input")].filter((input) => input.name).map(rangeControl);
  drawings ??= () => [...root.querySelectorAll("svg:not(svg svg, button svg)")].filter(isShown);

  function filename(ending) {
    const page = decodeURIComponent(location.pathname).match(/([^/]*?)(\.\w+)?$/)[1];
    const state = controls.map((control) => `${control.name}-${spelled(control.get())}`);
    const name = [page, root.dataset.figure ?? "figure", ...state].join("-");
    return `${name.replace(/[^\p{L}\p{N}.-]+/gu, "-").slice(0, 120)}.${ending}`;
  }
  const tools = root.appendChild(element("div", "lorentz-tools"));
  tools.append(
    tool("SVG", "Save the figure as SVG", () => {
      const description = root.querySelector("[role=img]")?.ariaLabel ?? "";
      download(filename("svg"), "image/svg+xml", svgFile(drawings(), description));
    }),
  );
  if (rows) {
    const save = () => download(filename("csv"), "text/csv", csvFile(rows()));
    tools.append(tool("CSV", "Save the curves as CSV", save));
  }

  // On plain keys the site turns the page, and Jupyter moves the focus to a cell or edits it.
  root.addEventListener("keydown", (event) => {
    const shortcut = event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key === "Enter");
    if (!shortcut && event.key !== "Escape") event.stopPropagation();
  });
  // Jupyter also takes the focus away from anything in an output that is not an input.
  root.addEventListener("focusin", (event) => event.stopPropagation());

  // After Back, WebKit resets the fields of a page that it has kept, and fires no event. What is
  // drawn would stay, so each field takes its present value as the one to be reset to.
  function keepValues() {
    for (const input of root.querySelectorAll("input")) input.defaultValue = input.value;
  }
  addEventListener("pagehide", keepValues);

  /** @type {Choose} */
  function choose(values) {
    for (const [control, value] of values) control.set(...value);
    root.scrollIntoView({ block: "nearest" });
  }

  let stop;
  function settle() {
    const anchor = root.closest(".lorentz-cell[id]");
    const cell = root.closest(".jp-Notebook .jp-Cell");
    if (anchor) {
      root.dataset.figure = anchor.id;
      const caption = anchor.nextElementSibling;
      if (caption?.matches("blockquote")) markPhrases(caption, controls, choose);
      if (link) offerLink(root, anchor, controls, tools);
    } else if (cell) stop = settleInNotebook(root, cell, controls, choose);
  }
  // A page's caption is parsed after its figure, and a widget is drawn before it is attached.
  const attached = new ResizeObserver(() => {
    if (!root.isConnected) return;
    attached.disconnect();
    settle();
  });
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", settle);
  else if (root.isConnected) settle();
  else attached.observe(root);
  return () => {
    removeEventListener("pagehide", keepValues);
    attached.disconnect();
    stop?.();
  };
}
