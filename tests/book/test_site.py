"""The built book, in a real browser. Every page in _toc.yml is covered."""

import json
import re
from urllib.parse import urlsplit

import accessibility
import nbformat
import numpy as np
import pytest
from helpers import SITE, drawn, pages, settled, source
from playwright.sync_api import expect

import lorentz

PICTURE = "figure => figure.querySelector('[role=img]').innerHTML"

OVERFLOWING = """selector => [...document.querySelectorAll(selector)]
    .filter(node => node.scrollWidth > node.clientWidth + 1)
    .map(node => `${node.scrollWidth - node.clientWidth} px: ${node.textContent.slice(0, 70)}`)"""
STRANDED = """() => [...document.querySelectorAll("article p span.math")].filter(maths => {
    const text = maths.nextSibling;
    if (!/^[,.;:?)]/.test(text?.data ?? "")) return false;
    const mark = new Range();
    mark.setStart(text, 0);
    mark.setEnd(text, 1);
    return mark.getBoundingClientRect().right < maths.getBoundingClientRect().right;
}).map(maths => maths.nextSibling.data)"""


@pytest.fixture
def read(browse):
    def visit(name):
        page = browse(f"{name}.html")
        page.evaluate("() => window.MathJax?.startup?.promise")
        return settled(page)

    return visit


def become(page, width, theme, unfolded):
    """The page is hidden meanwhile, so that it is laid out once for the three changes."""
    page.evaluate("document.body.style.contentVisibility = 'hidden'")
    page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(color_scheme=theme)
    expect(page.locator("html")).to_have_attribute("data-theme", theme)
    page.locator("details").evaluate_all("(all, to) => all.forEach(d => d.open = to)", unfolded)
    page.evaluate("document.body.style.contentVisibility = ''")
    page.evaluate("() => new Promise(go => requestAnimationFrame(() => requestAnimationFrame(go)))")


def check_the_text(page):
    article = page.locator("article.bd-article")
    assert article.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert article.locator('mjx-mtext[style*="color: red"]').count() == 0  # an unknown macro
    prose = article.inner_text()
    for code in article.locator(".cell_input:visible").all_inner_texts():
        prose = prose.replace(code.strip(), "")
    assert not re.search(r"\$|\{eval\}|np\.float|\\[a-z]{2}|\bnan\b", prose)
    ids = page.evaluate("[...document.querySelectorAll('article [id]')].map(node => node.id)")
    assert len(ids) == len(set(ids))
    for picture in article.locator(".lorentz-figure [role=img]").all():
        assert len(picture.get_attribute("aria-label")) > 30
    # A figure that skipped show() has no description.
    assert article.locator("img:not(.lorentz-widget img)").count() == 0


def check_the_controls(page, name):
    explorers = page.locator(".lorentz-explorer").all()
    assert explorers or not re.search(r"^ *(return )?explore\(", source(name), re.M)
    for figure in explorers:
        stored = json.loads(figure.locator('script[type="application/json"]').text_content())
        readouts = [sheet["readouts"] for sheet in stored["sheets"]]
        assert not re.search(r"\b(nan|inf)\b", str(readouts))  # at any position
        for slider in figure.locator("input").all():
            start, seen = slider.input_value(), []
            for key in "Home", "ArrowRight", "End":
                slider.press(key)
                seen.append(figure.evaluate(PICTURE))
            assert len(set(seen)) == 3
            slider.fill(start)
        seen = []
        for button in figure.locator(".lorentz-choice button").all():
            button.click()
            seen.append(figure.evaluate(PICTURE))
        assert len(set(seen)) == len(seen)
    assert urlsplit(page.url).path.endswith(f"{name}.html")  # the arrow keys did not turn the page


def check_the_phone_layout(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate(OVERFLOWING, "div.math, div.math mjx-container") == []
    for figure in page.locator(".lorentz-figure").all():
        box = figure.locator("[role=img] > svg:visible").bounding_box()
        assert box["width"] > 300 and box["x"] + box["width"] <= 390
        # The lines are light now, so the theme must not put its light box behind them.
        expect(figure.locator("..")).to_have_css("background-color", "rgba(0, 0, 0, 0)")


def check_that_no_line_starts_with_the_comma_after_a_formula(page):
    for width in range(360, 720, 40):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate(STRANDED) == []


def check_that_the_reference_lists_the_package_and_no_raw_styles(page):
    text = page.locator("article.bd-article").inner_text()
    names = [*lorentz.__all__, "excitation_map", "read_map", "player"]
    assert [name for name in names if name not in text] == []
    assert "'linestyle'" not in text and "object at 0x" not in text


#: What else is checked on a long page while it is open.
ALSO = {
    "chapters/ddp": check_that_no_line_starts_with_the_comma_after_a_formula,
    "chapters/api": check_that_the_reference_lists_the_package_and_no_raw_styles,
}


@pytest.mark.parametrize("name", pages())
def test_page_on_a_desktop_and_on_a_dark_phone(read, name):
    page = read(name)
    check_the_text(page)
    check_the_controls(page, name)
    if name in ALSO:
        ALSO[name](page)
    become(page, 1280, "light", unfolded=True)
    assert page.evaluate(OVERFLOWING, ".cell_input pre, div.math, div.math mjx-container") == []
    become(page, 390, "dark", unfolded=True)
    check_the_phone_layout(page)
    assert page.problems == []
    accessibility.prepare(page)
    assert accessibility.faults(page) == []
    become(page, 1280, "light", unfolded=False)
    assert accessibility.faults(page, runOnly=accessibility.RULES_OF_LOOKS) == []
    assert (SITE / f"{name}.html").stat().st_size < 1_500_000


def test_the_drawn_line_is_the_exact_one_from_a_file(open_page):
    page = open_page((SITE / "index.html").as_uri())
    page.wait_for_url("**/chapters/index.html")
    figure = page.locator(".lorentz-explorer")
    for position, alpha in (0, 1), (7, 15), (20, 41):
        figure.locator("input").fill(str(position))
        x, y = drawn(page, 1)
        # The points are those of the chapter. Their drawn x is too coarse for the steep flanks.
        delta = 1.2 * np.linspace(-1, 1, 301) ** 3
        np.testing.assert_allclose(2.4 * x - 1.2, delta, atol=2e-4)
        np.testing.assert_allclose(1.04 * y, lorentz.probability(alpha, delta), atol=2e-4)
        assert figure.locator("output").inner_text() == f"{alpha}π"
        assert f"{lorentz.half_width(alpha):.4f}" in figure.inner_text()
    assert page.problems == []


def test_without_scripts_and_on_paper_the_figure_stays(open_page, site, read):
    page = open_page(f"{site}/chapters/index.html", home=site, java_script_enabled=False)
    assert page.locator('.lorentz-wide [data-line="1"] path').bounding_box()["height"] > 100
    assert page.locator(".lorentz-explorer input").is_disabled()
    page = read("chapters/index")
    page.emulate_media(media="print")
    assert page.locator(".lorentz-wide").is_visible()
    assert page.locator(".lorentz-explorer output").is_visible()
    assert not page.locator(".lorentz-explorer input").is_visible()


def test_search_finds_a_chapter(browse):
    page = browse("search.html?q=monodromy")
    page.locator("#search-results").get_by_role("link", name="The exact line shape").first.click()
    page.wait_for_url("**/connection.html*")
    assert page.problems == []


def search(browse, word):
    page = browse(f"search.html?q={word}")
    expect(page.locator(".search-summary")).to_contain_text(re.compile("finished|did not match"))
    links = page.locator("#search-results li > a").evaluate_all("all => all.map(a => a.pathname)")
    return list(dict.fromkeys(re.search(r"([\w-]+)\.html", link)[1] for link in links))


def test_search_finds_prose_under_the_readers_words_and_no_code(browse):
    for word in "linewidth", "FWHM":
        assert {"power-narrowing", "real-pulses", "designer"} <= set(search(browse, word))
    assert "ddp" in search(browse, "Schrodinger")
    assert search(browse, "Schrodinger") == search(browse, "Schrödinger")
    assert "xlabel" in source("chapters/model") and search(browse, "xlabel") == []


def test_the_notebook_button_downloads_a_file_that_says_what_to_install(read):
    page = read("chapters/model")
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_download() as download:
        page.get_by_role("link", name=".ipynb").click()
    assert download.value.suggested_filename == "model.ipynb"
    assert "pip install" in nbformat.read(download.value.path(), 4).cells[0].source
    assert "Run All Cells" not in page.locator("article.bd-article").inner_text()


def test_printing_from_the_dark_theme_gives_dark_ink(read):
    page = read("chapters/model")
    become(page, 1280, "dark", unfolded=False)
    page.emulate_media(media="print")
    for selector in "p", "h2", "blockquote p", ".lorentz-readouts":
        text = page.locator(f"article.bd-article {selector}:visible").first
        colour = text.evaluate("node => getComputedStyle(node).color")
        assert max(map(float, re.findall(r"[\d.]+", colour)[:3])) < 90, selector
    expect(page.locator(".lorentz-wide").last).to_have_css("filter", "none")


def test_the_sample_spectrum_downloads_and_fits(read, tmp_path):
    page = read("chapters/fit")
    with page.expect_download() as download:
        page.get_by_role("link", name="simulated-spectrum.csv").click()
    download.value.save_as(tmp_path / "sample.csv")
    data = lorentz.spectrum.read(tmp_path / "sample.csv")
    line = lorentz.fit.line(data, lorentz.Lorentzian().cut(0.001), area=3 * np.pi)
    assert abs(line.resonance - 4.9713e9) < 3 * line.resonance_error


def test_the_site_is_light_and_names_no_local_path(site):
    files = [path for path in SITE.rglob("*") if path.is_file()]
    shared = [path for path in files if "_static" in path.parts]
    assert sum(path.stat().st_size for path in shared) < 5_000_000
    here = str(SITE.parents[1]).encode() + b"/"
    assert [path for path in files if here in path.read_bytes()] == []


def test_each_chapter_of_the_paper_names_its_section():
    chapters = pages()[1 : pages().index("chapters/checked")]
    assert len(chapters) >= 12
    assert [name for name in chapters if "\n*Follows " not in source(name)] == []
