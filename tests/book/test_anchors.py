"""Every link that a reader could have shared, from any release, still lands on the same thing."""

import functools
import json
import math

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
    return all(any(a == b or math.isclose(a, b, abs_tol=1e-12) for a in now) for b in then)


def losses(page, recorded):
    for anchor, then in recorded.items():
        other, _, new = MOVED.get(page, {}).get(anchor, anchor).rpartition("#")
        if anchor not in built(page):
            yield f"{page}#{anchor} is gone: say in _moved.yml where it should lead"
            continue
        now = built(other or page).get(new, {})
        for name, positions in then.items():
            if name not in now or not offers(now[name], positions):
                yield f"{page}#{anchor} has lost the control {name}, or a position of it"


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.parent.name)
def test_every_anchor_stays_and_every_figure_keeps_its_controls(record):
    recorded = json.loads(record.read_text("utf-8"))
    found = [loss for page in recorded for loss in losses(page, recorded[page])]
    assert not found, "\n".join(found)


def test_a_loss_is_noticed():
    recorded = {"no-heading": {}, "figure-1": {"alpha": [1, 2, 3], "beta": []}, "who-it-is-for": {}}
    assert len(list(losses("chapters/index", recorded))) == 3


def test_an_old_link_sets_the_same_figure(site, open_page):
    page = open_page(f"{site}/chapters/power-narrowing.html?figure-2.alpha=7#figure-2", home=site)
    expect(page.locator("#figure-two-profiles output")).to_have_text("7")
    expect(page.locator("#figure-two-profiles [role=img]")).to_be_in_viewport()
    assert "?figure-two-profiles.alpha=7" in page.url
    assert page.problems == []
