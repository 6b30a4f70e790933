"""Axe's check of a page's article, spared the nodes that only repeat others."""

from axe_playwright_python.sync_playwright import Axe

#: Axe's rules that a theme or a width can break. The rest need to run only once.
RULES_OF_LOOKS = ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]
#: Axe's time goes with the count of nodes. Most are strokes, glyphs and repeated colours in code.
THIN_OUT = """() => {
    const all = (selector, root = document) => root.querySelectorAll(selector);
    for (const node of all("[role=img] > svg, mjx-math")) node.replaceChildren();
    for (const maths of all("mjx-assistive-mml math")) maths.textContent = maths.textContent;
    const seen = new Set();
    for (const code of all("pre, dt.sig")) {
        const place = [code.tagName, code.closest(".cell, .admonition, dd")?.className];
        for (const token of all("span:not(:has(*)), span:has(> .pre:only-child)", code)) {
            const look = [place, token.parentElement?.className, token.className].join();
            const isPunctuation = !/\\w/.test(token.textContent); // which axe passes over
            if (isPunctuation || seen.has(look)) token.replaceWith(token.textContent);
            else seen.add(look);
        }
        code.normalize();
    }
}"""
#: Contrast is the slowest rule. It is measured on a few texts of each look, from first to last.
SAMPLE_THE_LOOKS = """() => {
    const style = (node, names) => names.map(name => getComputedStyle(node)[name]).join();
    const backdrops = new Map([[null, ""]]);
    const backdrop = node => {
        if (!backdrops.has(node)) {
            const own = style(node, ["backgroundColor", "backgroundImage", "opacity", "filter"]);
            const isClear = own == "rgba(0, 0, 0, 0),none,1,none";
            backdrops.set(node, backdrop(node.parentElement) + (isClear ? "" : own));
        }
        return backdrops.get(node);
    };
    const looks = new Map();
    for (const node of document.querySelectorAll("article.bd-article *")) {
        node.removeAttribute("data-sampled");
        const hasWords = [...node.childNodes].some(child => /[\\p{L}\\d]/u.test(child.data ?? ""));
        if (!(hasWords || node.matches("input, select, textarea"))) continue;
        if (!node.checkVisibility({ visibilityProperty: true })) continue;
        const ink = style(node, ["color", "fontSize", "fontWeight", "textShadow"]);
        const look = [node.tagName, ink, backdrop(node)].join();
        if (!looks.has(look)) looks.set(look, []);
        looks.get(look).push(node);
    }
    for (const nodes of looks.values())
        for (const share of [0, 0.25, 0.5, 0.75, 1])
            nodes[Math.round(share * (nodes.length - 1))].dataset.sampled = "";
}"""
#: A new theme fades in, and the end of one fade can start another.
END_THE_FADES = """() => !document.getAnimations()
    .filter(fade => fade.playState == "running").map(fade => fade.finish()).length"""
RUN = """async options => (await axe.run("article.bd-article", options)).violations"""


def prepare(page):
    page.evaluate(THIN_OUT)
    page.evaluate(Axe().axe_script)
    page.evaluate(
        "axe.configure({ rules: [{ id: 'color-contrast', selector: '[data-sampled]' }] })"
    )


def faults(page, **options):
    """The serious violations on a prepared page, as it looks now."""
    page.wait_for_function(END_THE_FADES)
    page.evaluate(SAMPLE_THE_LOOKS)
    options |= {"preload": False, "resultTypes": ["violations"]}  # preloading makes requests
    return [
        (violation["id"], [node["html"][:120] for node in violation["nodes"][:3]])
        for violation in page.evaluate(RUN, options)
        if violation["impact"] in ("serious", "critical")
    ]
