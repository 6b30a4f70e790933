// The designer: ties the form of _designer.py to its answers, and shows none that is out of date.
import { adopt } from "../../explorer/browser/frame.js";
import { download } from "../../explorer/browser/save.js";
import { answer, narrowest } from "./answer.js";
import { design, Refusal } from "./design.js";
import { drawing, hertz } from "./drawing.js";
import { python, sampling, spectrum, waveform } from "./exports.js";
import { pacer } from "./line.js";
import { clamp, dot, followWidth, label, pointed, rounded, signed, wake } from "./plot.js";
import { flag, remarks, summary } from "./readouts.js";
import { SHAPES } from "./shapes.js";

// Of each pair the reader gives one, and the other follows.
const PAIRS = [["T", "length"], ["area", "rabi"]];

/** @param {HTMLElement} root @param {boolean} onPage */
export function start(root, onPage) {
  const find = (selector) => root.querySelector(selector);
  const all = (selector) => [...root.querySelectorAll(selector)];
  const fields = Object.fromEntries(all(".lorentz-field [name]").map((input) => [input.name, input]));
  const actions = Object.fromEntries(all("[data-action]").map((button) => [button.dataset.action, button]));
  const [canvas, status, code] = ["[role=img]", "p[role=status]", ".lorentz-python code"].map(find);
  const voice = find(".lorentz-voice");
  let task, result, samples, drawn, width, marked;
  let message = "";

  const follows = (name) => fields[name].classList.contains("lorentz-follows");
  function give(name) {
    for (const other of PAIRS.find((pair) => pair.includes(name)) ?? []) {
      fields[other].classList.toggle("lorentz-follows", other !== name);
    }
  }
  const texts = () =>
    Object.fromEntries(
      Object.values(fields)
        .filter((input) => !input.disabled && !follows(input.name))
        .map((input) => [input.name, input.value]),
    );

  function complain(messages) {
    for (const [name, text] of Object.entries(messages)) {
      fields[name].setAttribute("aria-invalid", Boolean(text));
      fields[name].closest(".lorentz-field").querySelector("[role=alert]").textContent = text;
    }
  }

  function draw() {
    drawn = drawing(width, result, message);
    canvas.innerHTML = drawn.svg;
    marked = undefined;
  }

  /** Say `text`, before what must be said of the result. */
  const say = (text = "") => (status.textContent = [text, ...(result ? remarks(result) : [])].join(" ").trim());

  function show(answered, instead = "") {
    [result, message] = [answered, instead];
    draw();
    const values = result ? summary(result) : {};
    for (const old of all("[data-doubt]")) old.remove();
    for (const cell of all("[data-result]")) {
      const name = cell.dataset.result;
      cell.textContent = values[name] ?? "–";
      if (result?.doubts[name]) cell.insertAdjacentHTML("afterend", `<dd data-doubt="${name}">${flag(result.doubts[name])}</dd>`);
    }
    say();
    code.textContent = result ? python(result) : "";
    for (const name of ["line", "python"]) actions[name].disabled = !result;
    resample();
  }

  // The sample rate changes nothing but the waveform, so a bad one leaves the line alone.
  function resample() {
    samples = undefined;
    complain({ rate: "" });
    try {
      if (result) samples = sampling(result.pulse, fields.rate.value);
    } catch (refusal) {
      complain(refusal.messages);
    }
    actions.waveform.disabled = !samples;
    const coarse = samples?.rate * result?.pulse.T < 2 * Math.sqrt(result?.pulse.power);
    find("[data-samples]").textContent = samples
      ? `${samples.count.toLocaleString("en")} samples${coarse ? ": too few to follow the peak" : ""}`
      : "";
  }

  /** Run `work` in place of whatever is running, and show a refusal beside its field. */
  async function attempt(work) {
    task?.abort();
    const { signal } = (task = new AbortController());
    complain(Object.fromEntries(Object.keys(fields).map((name) => [name, ""])));
    root.setAttribute("aria-busy", "true");
    try {
      await work(pacer(signal), signal);
    } catch (error) {
      if (signal.aborted) return;
      show(undefined, "No line: see the marked field.");
      if (!(error instanceof Refusal)) throw error;
      complain(error.messages);
    } finally {
      if (!signal.aborted) root.setAttribute("aria-busy", "false");
    }
  }

  async function compute(pause, signal) {
    const takes = Object.hasOwn(SHAPES, fields.shape.value) ? SHAPES[fields.shape.value].takes : [];
    for (const name of ["power", "cut"]) fields[name].disabled = !takes.includes(name);
    const following = PAIRS.flat().filter(follows);
    for (const name of following) fields[name].value = "";
    const pulse = design(texts());
    for (const name of following) fields[name].value = rounded(pulse[name], 6);
    // Clearing the picture for a few frames would only flicker. Until then it is out of reach.
    for (const name of ["line", "python", "waveform"]) actions[name].disabled = true;
    const slow = setTimeout(() => signal.aborted || show(undefined, "Computing…"), 120);
    try {
      show(await answer(pulse, pause));
    } finally {
      clearTimeout(slow);
    }
  }

  async function search(pause, signal) {
    const progress = (area) => (status.textContent = `Trying ${area}π…`);
    if (!result || actions.line.disabled) show(undefined, "Computing…");
    const { area, last, short } = await narrowest(texts(), pause, progress);
    fields.area.value = area;
    give("area");
    await compute(pause, signal);
    remember();
    const ending = short ? ` The search stopped there, ${short}.` : "";
    say(`Of the odd areas up to ${last}π, ${area}π gives the narrowest line.${ending}`);
  }

  function address() {
    const url = new URL(location.href);
    url.search = `${new URLSearchParams(texts())}`;
    return url;
  }
  let inAddress = Boolean(location.search);
  function remember() {
    inAddress = true;
    if (onPage) history.replaceState(history.state, "", address());
  }

  async function copy(text, what) {
    try {
      await navigator.clipboard.writeText(text);
      say(`Copied the ${what}.`);
    } catch {
      // A browser keeps the clipboard from a page that is not served securely.
      say(`The browser did not let the page copy. The ${what} is selected below.`);
      const shown = what === "link" ? status.appendChild(document.createElement("code")) : code;
      shown.textContent = text;
      shown.closest("details")?.setAttribute("open", "");
      getSelection().selectAllChildren(shown);
    }
  }

  /** Give the values of the line's point number `n`, or of none. */
  function mark(n) {
    if (!result) return;
    const [{ frequency, p }, { plot }, layer] = [result, drawn, find("[data-layer=pointer]")];
    marked = n in frequency ? n : undefined;
    layer.innerHTML = voice.textContent = "";
    if (marked === undefined) return;
    const [unit, name] = hertz(frequency.at(-1) - frequency[0]);
    const lines = [`${signed(rounded(frequency[n] / unit, 6))} ${name}`, `P = ${p[n].toFixed(4)}`];
    layer.innerHTML =
      dot(drawn.at(frequency[n], p[n]), "red") +
      lines.map((text, k) => label([plot.right, plot.top + 8 + 15 * k], text, { anchor: "end" })).join("");
    if (canvas.matches(":focus-visible")) voice.textContent = lines.join(", ");
  }

  function point(event) {
    if (!result) return;
    const [{ frequency }, [x, y]] = [result, pointed(canvas, event)];
    const n = Math.round((drawn.frequencyAt(x) - frequency[0]) / (frequency[1] - frequency[0]));
    mark(y < drawn.plot.top ? undefined : n);
  }

  function walk(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key] * (event.shiftKey ? 10 : 1);
    if (!step || !result || event.altKey || event.metaKey) return;
    event.preventDefault();
    const last = result.p.length - 1;
    mark(clamp(marked === undefined ? Math.round(last / 2) : marked + step, 0, last));
  }

  const save = (name, text) => download(name, "text/csv", text);
  const handlers = {
    narrowest: () => attempt(search),
    line: () => save("line.csv", spectrum(result)),
    waveform: async () => save("waveform.csv", await waveform(result.pulse, samples, pacer())),
    python: () => copy(code.textContent, "Python"),
    link: () => copy(address().href, "link"),
  };
  for (const [name, button] of Object.entries(actions)) button.addEventListener("click", handlers[name]);
  for (const type of ["pointermove", "pointerdown"]) canvas.addEventListener(type, point);
  // A finger hides what it points at, so its reading stays.
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || mark());
  canvas.addEventListener("blur", () => mark());
  canvas.addEventListener("keydown", walk);
  canvas.tabIndex = 0;
  for (const input of Object.values(fields)) {
    input.addEventListener("change", remember);
    input.addEventListener("input", () => {
      give(input.name);
      if (input !== fields.rate) attempt(compute);
      else if (!actions.line.disabled) resample();
    });
  }

  // Back to another place on this page, whose address may hold an earlier design.
  if (onPage) addEventListener("popstate", () => inAddress && remember());

  fields.shape.replaceChildren(...Object.entries(SHAPES).map(([key, { label }]) => new Option(label, key)));
  for (const input of all("input")) input.value = input.defaultValue;
  // Text from a link goes only into the values of the fields, where it is judged like typed text.
  for (const [name, text] of new URLSearchParams(onPage ? location.search : "")) {
    if (!Object.hasOwn(fields, name)) continue;
    fields[name].value = text;
    give(name);
  }
  wake(root);
  if (!onPage) actions.link.remove(); // a notebook has no address to share
  followWidth(canvas, (now) => ((width = now), draw()));
  attempt(compute);
  // A phrase in the caption, such as "area = 15π", types into its field.
  const controls = Object.entries(fields).map(([name, input]) => ({
    name,
    label: name.toUpperCase(),
    get: () => input.value,
    has: (value) => (name === "shape" ? Object.hasOwn(SHAPES, `${value}`.toLowerCase()) : value > 0),
    set(value) {
      input.value = `${value}`.toLowerCase();
      for (const type of ["input", "change"]) input.dispatchEvent(new Event(type));
    },
  }));
  const release = adopt(root, { controls, link: false });
  return () => (task.abort(), release());
}
