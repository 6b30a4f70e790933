// Keeps a figure's controls in the page's address, as in ?figure-2.alpha=7#figure-2.

/** @param {number | string} value */
export const spelled = (value) => String(typeof value === "number" ? +value.toPrecision(10) : value);

/**
 * Sets the controls from the address. Returns a function that makes the address for their state,
 * with only those that have moved, or with all of them.
 * @param {Element} anchor
 * @param {Control[]} controls
 */
export function followAddress(anchor, controls) {
  const key = (control) => `${anchor.id}.${control.name}`;
  const starts = controls.map((control) => control.get());
  const asked = new URLSearchParams(location.search);
  for (const control of controls) {
    const text = asked.get(key(control));
    if (!text) continue;
    const value = isNaN(Number(text)) ? text : Number(text);
    if (control.has(value, "")) control.set(value, "");
  }
  // An address copied from the address bar names no anchor.
  const first = [...asked.keys()].find((name) => /^figure-[\w-]+\./.test(name));
  const [visit] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  const fresh = visit?.type === "navigate";
  if (fresh && !location.hash && first?.startsWith(`${anchor.id}.`)) {
    addEventListener("load", () => anchor.scrollIntoView({ behavior: "instant" }));
  }

  return (all = false) => {
    const address = new URL(location.href);
    controls.forEach((control, n) => {
      const value = control.get();
      if (all || value !== starts[n]) address.searchParams.set(key(control), spelled(value));
      else address.searchParams.delete(key(control));
    });
    return address;
  };
}

/** @param {URL} address */
export function showAddress(address) {
  try {
    history.replaceState(history.state, "", address);
  } catch {
    // Safari limits how often the address may change, and a sandboxed frame forbids it.
  }
}
