// Saves a figure as SVG, and its curves as CSV.
import { element } from "./text.js";

/**
 * @param {string} name
 * @param {string} type
 * @param {string} text
 */
export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type: `${type};charset=utf-8` }));
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * One file, on white, with the drawings placed as they are on the screen.
 * @param {Element[]} drawings
 * @param {string} description
 */
export function svgFile(drawings, description) {
  const make = (tag, attributes) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  };
  const boxes = drawings.map((drawing) => drawing.getBoundingClientRect());
  const left = Math.min(...boxes.map((box) => box.left));
  const top = Math.min(...boxes.map((box) => box.top));
  const width = Math.max(...boxes.map((box) => box.right)) - left;
  const height = Math.max(...boxes.map((box) => box.bottom)) - top;
  const file = make("svg", { width, height, viewBox: `0 0 ${width} ${height}` });
  file.setAttribute("stroke-linejoin", "round");
  file.append(make("title", {}), make("rect", { width, height, fill: "white" }));
  file.firstChild.textContent = description;
  drawings.forEach((drawing, n) => {
    const copy = file.appendChild(drawing.cloneNode(true));
    const { x, y, width, height } = boxes[n];
    for (const [name, value] of Object.entries({ x: x - left, y: y - top, width, height })) {
      copy.setAttribute(name, value);
    }
  });
  for (const hidden of file.querySelectorAll('[display="none"]')) hidden.remove();
  for (const node of file.querySelectorAll("[href]")) {
    const target = node.getAttribute("href");
    node.removeAttribute("href");
    node.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", target); // for older editors
  }
  return new XMLSerializer().serializeToString(file);
}

/** @param {(number | string)[][]} rows */
export function csvFile(rows) {
  const cell = (value) => (/[",\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
  return rows.map((row) => `${row.map(String).map(cell).join(",")}\n`).join("");
}
