// Replace the open page by the whole book, and return its bookmarks. See print_book.py.
// Parsed pages run no script, so every figure stays at its starting position.
/**
 * @param {{
 *   title: string,
 *   about: string,
 *   parts: {caption?: string, chapters: {address: string, name: string, html: string}[]}[],
 * }} book
 */
async ({ title, about, parts }) => {
  const make = (tag, properties, ...children) => {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  };
  const names = new Map(parts.flatMap((part) => part.chapters.map((c) => [c.address, c.name])));

  function article({ address, name, html }) {
    const text = new DOMParser().parseFromString(html, "text/html").querySelector(".bd-article");
    const all = (selector) => [...text.querySelectorAll(selector)];
    all("script, .headerlink, .toctree-wrapper, .lorentz-code, svg.lorentz-narrow").forEach((e) => e.remove());
    for (const fold of all("details")) fold.open = true;
    for (const code of all("pre")) code.closest(".cell_input")?.classList.toggle("long", code.textContent.split("\n").length > 12);
    // Chapters share one document now, and two may have a heading of the same name.
    for (const node of all("[id]:not(.lorentz-figure, .lorentz-figure *)")) node.id = `${name}--${node.id}`;
    for (const link of all("a[href]")) {
      const url = new URL(link.getAttribute("href"), address);
      const target = names.get(url.href.split("#")[0]);
      if (target) link.href = `#${target}${url.hash.length > 1 ? `--${url.hash.slice(1)}` : ""}`;
      else if (!url.protocol.startsWith("http")) link.replaceWith(...link.childNodes); // a download
    }
    text.id = name;
    return text;
  }

  await window.MathJax?.startup?.promise;
  window.MathJax?.typesetClear();
  const texts = parts.map((part) => part.chapters.map(article));
  const cover = make("header", { className: "cover", innerHTML: about });
  const logo = make("img", { src: document.querySelector("link[rel~=icon]").getAttribute("href"), alt: "" });
  cover.prepend(logo, make("h1", {}, title));
  const contents = make("nav", { className: "contents" }, make("h1", {}, "Contents"));
  const main = make("main", { className: "bd-content book" }, cover, contents, ...texts.flat());
  document.body.replaceChildren(main);
  document.title = title;
  // The second number of a display has an empty anchor, of which Chromium prints no trace.
  for (const anchor of main.querySelectorAll("div.math > span[id]:empty")) {
    for (const link of main.querySelectorAll(`a[href="#${anchor.id}"]`)) link.setAttribute("href", `#${anchor.parentElement.id}`);
  }
  await window.MathJax?.typesetPromise();

  // MathJax draws with CSS, so a heading's maths is read from the copy that is for screen readers.
  const entry = (id, heading, children = []) => ({ id, title: heading.textContent, children });
  const section = (heading) => entry(heading.parentNode.id, heading);
  const chapter = (text) => entry(text.id, text.querySelector("h1"), [...text.querySelectorAll("h2")].map(section));
  const line = ({ id, title }, className) => make("a", { href: `#${id}`, className }, title, make("span", {}));
  const bookmarks = parts.flatMap(({ caption }, index) => {
    const children = texts[index].map(chapter);
    if (caption) contents.append(make("h2", {}, caption));
    for (const child of children) {
      contents.append(make("div", {}, line(child, "chapter"), ...child.children.map((s) => line(s, "section"))));
    }
    return caption ? [{ id: children[0].id, title: caption, children }] : children;
  });
  main.querySelectorAll("mjx-assistive-mml").forEach((copy) => copy.remove());

  /** @param {Record<string, string>} numbers The page of each anchor. */
  const numberContents = (numbers) => {
    for (const link of contents.querySelectorAll("a")) link.lastChild.textContent = numbers[link.hash.slice(1)];
  };
  Object.assign(window, { numberContents });
  await logo.decode();
  await document.fonts.ready;
  return bookmarks;
}
