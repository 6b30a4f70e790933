"""What only a page of the site has: links, folded code, paper, and readers without scripts."""

import re
from functools import partial

import pytest
from accessibility import END_THE_FADES
from axe_playwright_python.sync_playwright import Axe
from helpers import come_back_as_webkit
from playwright.sync_api import expect

CONTROLS = ".lorentz-figure :is(input, button):visible"
START = ["2", "0", "0", "line", "1"]


def test_a_link_carries_the_positions(visit, sample_page):
    page = visit(permissions=["clipboard-read", "clipboard-write"])
    page.get_by_role("slider", name="δ").press("End")
    assert page.url == f"{sample_page}?figure-powers.delta=3"
    page.get_by_role("button", name="line (squared)", exact=True).click()
    page.locator("#figure-map input").fill("3")
    page.locator("#figure-map").get_by_role("button", name="Link").click()
    expect(page.get_by_text("Link copied")).to_be_visible()
    link = page.evaluate("navigator.clipboard.readText()")
    query = "figure-powers.delta=3&figure-shapes.shape=line+%28squared%29&figure-map.a=0.15"
    assert link == f"{sample_page}?{query}#figure-map"

    page = visit(link.removeprefix(sample_page), width=390)
    expect(page.locator("output")).to_have_text(["2", "3", "0.15", "line (squared)", "1"])
    expect(page.locator("#figure-shapes .lorentz-readouts")).to_have_text("power 2")
    expect(page.locator(".lorentz-readouts").first).to_have_text("top 4")
    expect(page.locator("#figure-map [role=img]")).to_be_in_viewport(ratio=0.99)


def test_the_controls_and_the_picture_agree_after_back_forward_and_a_reload(visit):
    def agree():
        expect(page.get_by_role("slider", name="δ")).to_have_value("4")
        expect(page.locator("output")).to_have_text(["2", "3", "0", "line (squared)", "1"])
        expect(page.locator(".lorentz-readouts")).to_have_text(["top 4", "", "power 2"])

    page = visit()
    page.get_by_role("link", name="figure 3", exact=True).click()
    page.get_by_role("slider", name="δ").press("End")
    page.get_by_role("button", name="line (squared)", exact=True).click()
    for move in partial(come_back_as_webkit, page), page.go_back, page.reload, page.go_forward:
        move()
        agree()


def test_a_bad_link_leaves_the_starting_position(visit):
    page = visit(
        "?figure-powers.alpha=70&figure-powers.delta=<b>&figure-map.a=&figure-shapes.shape=1&figure-9.a=1"
    )
    expect(page.locator("output")).to_have_text(START)
    assert page.problems == []


def test_prose_links_to_a_figure_by_its_number(visit, sample_page):
    page = visit()
    page.get_by_role("link", name="figure 3", exact=True).click()
    expect(page.locator("#figure-decay")).to_be_in_viewport(ratio=0.99)
    page.goto(sample_page.replace("sample.html", "other.html"))
    page.get_by_role("link", name="figure 2").click()
    expect(page).to_have_url(f"{sample_page}#figure-map")


def test_the_code_folds_under_its_figure(visit):
    page = visit()
    expect(page.locator(".cell_input:visible")).to_have_count(0)
    folds = page.locator("article summary")
    assert folds.all_inner_texts() == ["Show the code"] * 4  # the imports joined the first
    control, tools = folds.first.bounding_box(), page.locator(".lorentz-tools").first.bounding_box()
    assert control["y"] == pytest.approx(tools["y"], abs=2)
    expect(folds.first).to_have_css("font-weight", "400")
    folds.first.press("Enter")
    expect(page.locator(".cell_input:visible")).to_contain_text(["import numpy", "def powers"])


@pytest.mark.parametrize("where", ["without scripts", "on paper"])
def test_the_starting_position_shows_with_no_control(visit, where):
    page = visit(java_script_enabled=where == "on paper", color_scheme="dark")
    if where == "on paper":
        expect(page.locator(CONTROLS)).not_to_have_count(0)
        page.emulate_media(media="print")
        expect(page.locator("article summary:visible")).to_have_count(0)
        expect(page.locator("output").first).to_have_css("color", "rgb(0, 0, 0)")
    expect(page.locator(CONTROLS)).to_have_count(0)
    expect(page.locator(".lorentz-wide").first).to_have_css("filter", "none")
    line = page.locator('.lorentz-wide :is([data-line="0"], [data-twin="0"]) path:visible').first
    assert line.bounding_box()["height"] > 40
    expect(page.locator("output:visible")).to_have_text(START)
    expect(page.locator(".lorentz-number:visible")).to_have_count(4)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_figures_follow_the_theme_and_are_accessible(visit, scheme):
    page = visit(color_scheme=scheme)
    flip = re.compile("invert" if scheme == "dark" else "none")
    expect(page.locator(".lorentz-wide").first).to_have_css("filter", flip)
    page.wait_for_function(END_THE_FADES)
    options = {"preload": False, "resultTypes": ["violations"]}
    found = Axe().run(page, ".lorentz-cell, .lorentz-caption", options).response["violations"]
    assert [(violation["id"], violation["nodes"][0]["html"]) for violation in found] == []
    assert page.problems == []


def test_a_page_holds_the_script_once(visit):
    shared = visit().locator("[data-shared]").all_text_contents()
    assert len(shared) == len(set(shared)) > 2
