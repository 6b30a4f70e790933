// An old link, such as ?figure-2.alpha=7#figure-2, leads to the same thing under its present name.
// This runs before any figure reads the address. _ext/book_anchors.py writes the list.
function followMoves() {
  /** @type {Record<string, [page: string, anchor: string]>} */
  const moved = JSON.parse(document.getElementById("moved-anchors")?.textContent ?? "{}");
  const asked = [...new URLSearchParams(location.search)];
  const [page, anchor] = moved[location.hash.slice(1) || asked[0]?.[0].split(".")[0]] ?? [];
  const renamed = asked.map(([key, value]) => [key.replace(/^[^.]+(?=\.)/, (old) => moved[old]?.[1] ?? old), value]);
  const address = new URL(page || location.href, location.href);
  address.search = String(new URLSearchParams(renamed));
  if (page) location.replace(Object.assign(address, { hash: anchor }));
  else if (String(renamed) !== String(asked)) history.replaceState(history.state, "", address);
}
followMoves();
addEventListener("hashchange", followMoves);

// A link into a closed fold opens it, whether it is a <details> or one of the theme's dropdowns.
function reveal() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (!target) return;
  const closed = [...document.querySelectorAll("details:not([open]), .toggle-hidden")].filter(
    (fold) => fold.contains(target) || (fold.matches(".hide") && fold.parentNode === target),
  );
  for (const fold of closed) /** @type {HTMLElement} */ (fold.querySelector("summary, .toggle-button")).click();
  if (closed.length) target.scrollIntoView();
}
addEventListener("load", reveal);
addEventListener("hashchange", reveal);
// A second click on the same link changes no hash.
addEventListener("click", ({ target }) => {
  if (target instanceof Element && target.closest("a")?.href === location.href) reveal();
});

// Sphinx's search ignores numbers, and finds an equation's row only as "(49)". So "Eq. 49", "eq 47c" and
// the like are put in that form, before it reads the address.
function spellEquation() {
  const address = new URL(location.href);
  const asked = address.searchParams.get("q")?.match(/^\s*(?:eq[a-z]*\.?\s*)?\(?([abc]?)\.?(\d+)[a-d]?\)?\s*$/i);
  if (!asked) return;
  address.searchParams.set("q", `(${asked[1].toUpperCase()}${asked[2]})`);
  history.replaceState(history.state, "", address);
}
spellEquation();

// An equation that is wider than the page scrolls, so the keyboard has to be able to reach it.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      target.setAttribute("tabindex", target.scrollWidth > target.clientWidth ? "0" : "-1");
    }
  });
  document.querySelectorAll("div.math, div.math mjx-container").forEach((e) => observer.observe(e));
});

// Or a browser would show a chapter's notebook as text. The theme's menu has no setting for this.
addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll('a[href*="_sources/"]')) link.setAttribute("download", "");
});

// A search result quotes the prose, and not a figure or its code.
addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  // A page that was opened from a file may not read another.
  DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol !== "file:";
  const toText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const other = "div.cell, div.math, .onlyprint, .bd-header-article, .bd-sidebar-secondary, footer";
    page.querySelectorAll(other).forEach((node) => node.remove());
    page.querySelectorAll("td").forEach((cell) => cell.append(" "));
    for (const maths of page.querySelectorAll("span.math")) {
      if (/[\\{]/.test(maths.textContent.slice(2, -2))) maths.textContent = "…";
      else maths.textContent = maths.textContent.slice(2, -2);
    }
    return toText(page.documentElement.outerHTML, anchor);
  };
});
