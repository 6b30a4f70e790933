"""What each release offered and stored. `make release` wrote its folder, with its own code."""

import json
import pickle
import pkgutil
from pathlib import Path

import numpy as np
import pytest
import record_release
from record_release import arguments

import lorentz

HERE = Path(__file__).parent
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def each(name):
    paths = sorted(HERE.glob(f"*/{name}"))
    return pytest.mark.parametrize("path", paths, ids=[path.parent.name for path in paths])


def read(path):
    return json.loads(path.read_text("utf-8"))


def load(name):
    return pickle.loads((HERE / "e086ea3" / f"{name}.pickle").read_bytes())


def breaks(then, now):
    """The ways in which a call that suited the arguments `then` could fail with those `now`."""
    current = {name: (place, kind, default) for place, (name, kind, *default) in enumerate(now)}
    for place, (name, kind, *default) in enumerate(then):
        if name not in current:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = current.pop(name)
        if new_kind != kind and (kind.startswith("VAR") or new_kind != "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {new_kind}"
        elif kind in POSITIONAL and new_place != place:
            yield f"{name} has moved"
        if default and new_default != default:
            yield f"the default of {name} was {default[0]}"
    for name, (_, kind, default) in current.items():
        if not default and not kind.startswith("VAR"):
            yield f"{name} is new and has no default"


def faults(name, then):
    home, _, last = name.replace(":", ".").rpartition(".")
    owner = pkgutil.resolve_name(home)
    if last not in record_release.members(owner) and not hasattr(owner, last):
        return ["it is gone"]
    return [] if then is None else list(breaks(then, arguments(getattr(owner, last)) or []))


@each("names.json")
def test_every_name_keeps_its_arguments_and_their_defaults(path):
    found = [f"{name}: {why}" for name, then in read(path).items() for why in faults(name, then)]
    assert found == []


@pytest.mark.parametrize(
    ("now", "count"),
    [
        (lambda a, b=1, d=0, *, c=2, e=3: 0, 0),
        (lambda a=0, b=1, c=2: 0, 0),
        (lambda a, b=1: 0, 1),
        (lambda a, b=2, *, c=2: 0, 1),
        (lambda a, b, *, c=2: 0, 1),
        (lambda a, *, b=1, c=2: 0, 1),
        (lambda a, d=0, b=1, *, c=2: 0, 1),
        (lambda a, b=1, *, c=2, d: 0, 1),
    ],
)
def test_the_check_tells_a_break_from_an_addition(now, count):
    assert len(list(breaks(arguments(lambda a, b=1, *, c=2: 0), arguments(now)))) == count


@each("book.json")
def test_every_page_and_command_stays(path):
    assert set(read(path)["pages"]) <= set(record_release.pages())
    assert set(read(path)["commands"]) <= set(record_release.commands())


@each("book.json")
def test_a_link_opens_the_same_design(path, browse):
    for link, shown in read(path)["designs"].items():
        page = browse(link)
        assert shown.items() <= record_release.design_shown(page).items()


@each("stored.pickle")
def test_a_pickle_holds_and_gives_what_it_did(path):
    for old, facts in pickle.loads(path.read_bytes()):
        for thing in old, pickle.loads(pickle.dumps(old)):
            assert str(thing) and repr(thing)
            for text, then in facts.items():
                now = eval(text, {"lorentz": lorentz, "x": thing})
                if "(" in text or "linewidth" in text:  # computed anew, the error from slopes
                    assert now == pytest.approx(then, rel=1e-3 if "error" in text else 1e-7), text
                elif text == "x.doubts":  # numpy takes no subclass of str for a scalar
                    assert now == then
                else:
                    np.testing.assert_equal(now, then, err_msg=text)


def test_the_first_pickled_pulses_give_the_same_line():
    for pulse, p in load("results")["pulses"]:
        assert lorentz.probability(3, 0.4, pulse) == pytest.approx(p, abs=1e-13)


def test_the_first_pickled_line_draws_and_prints():
    line, frequency, curve, half_width = load("results")["line"]
    assert line(frequency) == pytest.approx(curve, abs=1e-12)
    assert line.half_width == pytest.approx(half_width, rel=1e-9)
    assert 0 < line.linewidth_error < line.linewidth / 10
    assert "linewidth" in str(line) and pickle.loads(pickle.dumps(line)) == line


def test_the_first_pickled_spectrum_is_whole():
    old = load("spectrum")
    assert old.frequency.tolist() == [4990.5e6, 4995.25e6, 5000e6, 5004.75e6]
    assert old.signal.tolist() == [0.125, 0.5, 0.96, 0.0]
    assert old.is_probability and old.error is old.shots is old.iq is None
