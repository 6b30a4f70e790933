"""Every link that a reader could have shared, from any release, still lands on the same thing."""

import functools
import json
import re

import pytest
import yaml
from anchors import anchors
from helpers import ROOT, SITE
from playwright.sync_api import expect

RECORDS = sorted(ROOT.glob("tests/released/*/anchors.json"))
MOVED = yaml.safe_load((ROOT / "_moved.yml").read_text("utf-8"))


@functools.cache
def built(page):
    return anchors(SITE / f"{page}.html")


def offers(now, then):
    """Whether a control has all its old positions. Two numbers are the ends of a range."""
    if len(now) == len(then) == 2 and not isinstance(now[0], str):
        return now[0] <= then[0] and then[1] <= now[1]
    return all((b if isinstance(b, str) else pytest.approx(b, abs=1e-12)) in now for b in then)


def losses(page, recorded):
    for anchor, then in recorded.items():
        other, _, new = MOVED.get(page, {}).get(anchor, anchor).rpartition("#")
        if anchor not in built(page):
            yield f"{page}#{anchor} is gone: say in _moved.yml where it should lead"
            continue
        now = built(other or page).get(new, {})
        for name, positions in then.items():
            # A player's time axis grows to hold what a link asks for. The next test tries that.
            if name not in now or not (name == "tau" or offers(now[name], positions)):
                yield f"{page}#{anchor} has lost the control {name}, or a position of it"


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.parent.name)
def test_every_anchor_stays_and_every_figure_keeps_its_controls(record):
    recorded = json.loads(record.read_text("utf-8"))
    found = [loss for page in recorded for loss in losses(page, recorded[page])]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.parent.name)
def test_a_link_to_either_end_of_an_old_time_axis_shows_that_time(record, browse):
    for name, recorded in json.loads(record.read_text("utf-8")).items():
        ends = {anchor: then["tau"] for anchor, then in recorded.items() if "tau" in then}
        for end in (0, 1) if ends else ():
            query = "&".join(f"{anchor}.tau={tau[end]}" for anchor, tau in ends.items())
            page = browse(f"{name}.html?{query}")
            for anchor, tau in ends.items():
                time = page.locator(f"#{MOVED.get(name, {}).get(anchor, anchor)} [name=tau]")
                expect(time).to_have_value(f"{tau[end]:g}")


def test_a_loss_is_noticed():
    recorded = {"no-heading": {}, "figure-1": {"alpha": [1, 2, 3], "beta": []}, "who-it-is-for": {}}
    assert len(list(losses("chapters/index", recorded))) == 3


def test_an_old_link_sets_the_same_figure(browse):
    page = browse("chapters/power-narrowing.html?figure-2.alpha=7#figure-2")
    expect(page.locator("#figure-two-profiles output")).to_have_text("7")
    expect(page.locator("#figure-two-profiles [role=img]")).to_be_in_viewport()
    assert "?figure-two-profiles.alpha=7" in page.url
    assert page.problems == []


def test_a_link_into_a_closed_fold_opens_it(browse):
    page = browse("chapters/asymptotics.html")
    page.get_by_role("link", name="real amplitude").click()
    page.wait_for_url("**/model.html#how-the-window-is-removed")
    dropdown = page.locator("#how-the-window-is-removed")
    expect(dropdown).not_to_have_class(re.compile("toggle-hidden"))
    expect(dropdown.get_by_text("Half the pulse is enough")).to_be_in_viewport()
    inside = page.locator("details.solution p").last
    inside.evaluate("node => { node.id = 'inside'; location.hash = 'inside'; }")
    expect(inside).to_be_in_viewport()


@pytest.mark.parametrize("end", ["#figure-2", ""])
def test_a_link_follows_a_figure_to_another_page(tmp_path, open_page, end):
    moved = json.dumps({"figure-2": ["new.html", "figure-far"]})
    script = f'<script src="{(ROOT / "_static/book.js").as_uri()}"></script>'
    listed = f'<script id="moved-anchors" type="application/json">{moved}</script>'
    (tmp_path / "old.html").write_text(listed + script)
    (tmp_path / "new.html").write_text(script)
    page = open_page(f"{tmp_path.as_uri()}/old.html?figure-2.alpha=7{end}", home="file:")
    expect(page).to_have_url(f"{tmp_path.as_uri()}/new.html?figure-far.alpha=7#figure-far")
