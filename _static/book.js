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

// An equation that is wider than the page scrolls, so the keyboard has to be able to reach it.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      target.tabIndex = target.scrollWidth > target.clientWidth ? 0 : -1;
    }
  });
  document.querySelectorAll("div.math, div.math mjx-container").forEach((e) => observer.observe(e));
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
    for (const maths of page.querySelectorAll("span.math")) {
      if (/[\\{]/.test(maths.textContent.slice(2, -2))) maths.textContent = "…";
      else maths.textContent = maths.textContent.slice(2, -2);
    }
    return toText(page.documentElement.outerHTML, anchor);
  };
});
