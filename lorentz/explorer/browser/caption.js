// Makes a phrase in a caption, such as "α = 7 and δ = 2", set the figure's controls.
import { element, fromTex, greek, QUANTITY, quantity } from "./text.js";

/** @typedef {{text: string, pieces: {node: Node, maths: boolean, start: number, length: number}[]}} Flat */

const MATHS = "[data-tex], .katex, mjx-container"; // on the site, with MyST in Jupyter, and without
const JOINT = /^,? *(and|with|at)? *$/;

/**
 * The caption as one string, and the piece of it that each text or formula gave.
 * @param {Node} node
 * @param {Flat} flat
 */
function flatten(node, flat = { text: "", pieces: [] }) {
  for (const child of node.childNodes) {
    const tag = child instanceof HTMLElement ? child : null;
    const maths = Boolean(tag?.matches(MATHS));
    let text = child instanceof Text ? child.data.replace(/\s/g, " ") : "";
    if (maths) {
      const source = tag.querySelector("annotation, mjx-assistive-mml");
      text = fromTex(tag.dataset.tex ?? source?.textContent ?? "?").trim().replace(/\s/g, " ");
    } else if (tag?.matches("a, code, button, .lorentz-phrase")) {
      text = "¶";
    } else if (!text) {
      flatten(child, flat);
      continue;
    }
    flat.pieces.push({ node: child, maths, start: flat.text.length, length: text.length });
    flat.text += text;
  }
  return flat;
}

/**
 * @param {Control} control
 * @param {string} word
 */
function isCalled(control, word) {
  const bare = (text) => text.normalize("NFKC").replaceAll("_", "");
  const names = [control.name, greek(control.name), control.label.trim().split(/\s+/).at(-1)];
  return names.map(bare).includes(bare(word));
}

/**
 * Matches "name = value". A value is a number, a word, or the name of an option, which may be anything.
 * @param {Control[]} controls
 */
function setting(controls) {
  const words = controls.flatMap((control) => control.words ?? []).sort((a, b) => b.length - a.length);
  const literal = (word) => word.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
  const value = [...words.map(literal), QUANTITY, String.raw`\p{L}+`].join("|");
  return new RegExp(
    String.raw`(?<![\p{L}\p{N}_/^√|])(\p{L}[\p{L}\p{N}_]*) *= *(${value})(?![\p{L}\p{N}/^×%]|[.,]\d)`,
    "gu",
  );
}

/**
 * Runs of settings, each of a different control, that take up no formula only in part.
 * @param {Flat} flat
 * @param {Control[]} controls
 */
function findPhrases({ text, pieces }, controls) {
  const phrases = [];
  for (const match of text.matchAll(setting(controls))) {
    const control = controls.find((control) => isCalled(control, match[1]));
    /** @type {Setting} */
    const value = control?.words ? [match[2], ""] : quantity(match[2]);
    if (!control?.has(...value)) continue;
    let phrase = phrases.at(-1);
    if (!phrase || phrase.values.has(control) || !JOINT.test(text.slice(phrase.end, match.index))) {
      phrases.push((phrase = { start: match.index, values: new Map() }));
    }
    phrase.values.set(control, value);
    phrase.end = match.index + match[0].length;
  }
  const splits = (at) => pieces.some((p) => p.maths && p.start < at && at < p.start + p.length);
  return phrases.filter(({ start, end }) => !splits(start) && !splits(end));
}

/**
 * Each phrase becomes a button. `choose` gets a map from controls to values.
 * @param {Element} caption
 * @param {Control[]} controls
 * @param {Choose} choose
 */
export function markPhrases(caption, controls, choose) {
  const flat = flatten(caption);
  const pieceAt = (at) => flat.pieces.find((p) => p.start <= at && at < p.start + p.length);
  // From the last, so that cutting a text leaves the earlier offsets right.
  for (const { start, end, values } of findPhrases(flat, controls).reverse()) {
    const [range, first, last] = [new Range(), pieceAt(start), pieceAt(end - 1)];
    if (first.maths) range.setStartBefore(first.node);
    else range.setStart(first.node, start - first.start);
    if (last.maths) range.setEndAfter(last.node);
    else range.setEnd(last.node, end - last.start);
    // Not a <button>, which could not break across lines.
    const button = element("span", "lorentz-phrase", range.extractContents());
    range.insertNode(button);
    Object.assign(button, { role: "button", tabIndex: 0, title: "Set the figure to this" });
    button.ariaLabel = flat.text.slice(start, end);
    button.onclick = () => choose(values);
    button.ondblclick = (event) => event.stopPropagation(); // Jupyter would open the editor
    button.onkeydown = (event) => {
      if (!["Enter", " "].includes(event.key) || event.shiftKey) return;
      event.preventDefault();
      event.stopPropagation();
      choose(values);
    };
  }
}

/** @param {Element} caption */
export function unmarkPhrases(caption) {
  for (const button of caption.querySelectorAll(".lorentz-phrase")) {
    button.replaceWith(...button.childNodes);
  }
}
