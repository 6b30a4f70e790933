"""The designer's script against the package, over all that its fields accept."""

import dataclasses

import numpy as np
import pytest
from helpers import log_uniform
from scipy import integrate, optimize, signal

import lorentz
from lorentz import _qubit
from lorentz.instruments._mount import bundle

START = {"shape": "lorentzian", "power": 1, "cut": 0.1, "T": 25, "area": 7}
#: Each end of each range, and the designs whose lines are hardest to read.
CORNERS = [
    {},
    {"power": 0.1, "cut": 50},
    {"power": 10, "cut": 0.001, "area": 201},
    {"power": 0.5, "cut": 1, "area": 21},
    {"cut": 0.001, "area": 41},
    {"cut": 90, "area": 0.05},
    {"area": 4},
    {"area": 11.3, "cut": 0.01},
    {"shape": "sech", "power": 0.1, "cut": 0.001},
    {"shape": "sech", "power": 10, "area": 101},
    {"shape": "gaussian", "cut": 0.001, "area": 201, "T": 1e9, "t1": 1e9, "t2": 1e9},
    {"shape": "rectangle", "area": 201, "anharmonicity": 1e6},
    {"shape": "rectangle", "area": 1, "T": 0.001, "t1": 0.001},
    {"T": 1, "cut": 5, "t1": 0.001, "t2": 0.001},
    {"T": 1e9, "anharmonicity": 0.001},
    {"shape": "gaussian", "cut": 23, "area": 33},
    {"anharmonicity": 46, "t2": 3},
    {"anharmonicity": 140, "cut": 1, "t1": 0.15},
    {"anharmonicity": 140, "cut": 2, "t2": 0.03},
    {"anharmonicity": 20, "cut": 1, "area": 1},
    {"anharmonicity": 12, "shape": "gaussian", "area": 0.05},
    {"anharmonicity": 200, "shape": "rectangle", "area": 5},
]


def random_design(seed):
    rng = np.random.default_rng(seed)
    shape = rng.choice(["lorentzian", "lorentzian", "sech", "gaussian", "rectangle"])
    power, area = log_uniform(rng, 0.1, 10), log_uniform(rng, 0.05, 201)
    # Not so low a cut that the pulse lasts beyond 300 T, which is mostly refused.
    cut = log_uniform(rng, max(0.001, 100 * 300 ** (-2 * power)), 90)
    design = {"shape": shape, "power": power, "cut": cut, "T": log_uniform(rng, 0.1, 1e5)}
    pulse, T, alpha = in_book_units(design | {"area": area})
    length, rabi = 2 * pulse.window * T, alpha / (2 * np.pi * T)
    if rng.random() < 0.5:
        design["length"] = design.pop("T") * 2 * pulse.window
    design |= {"area": area} if rng.random() < 0.5 else {"rabi": rabi}
    t1 = max(length * log_uniform(rng, 0.1, 100), 0.05)
    effects = {
        "t1": t1,
        "t2": t1 * log_uniform(rng, 0.03, 2),
        "anharmonicity": np.clip(rabi * log_uniform(rng, 1, 100), 0.001, 1e6),
    }
    return design | {name: value for name, value in effects.items() if rng.random() < 0.5}


def in_book_units(design):
    """The pulse, T in µs, and alpha."""
    pulse = {
        "lorentzian": lorentz.Lorentzian(design["power"]),
        "sech": lorentz.Sech(design["power"]),
        "gaussian": lorentz.Gaussian(),
        "rectangle": lorentz.Rectangular(),
    }[design["shape"]].cut(design["cut"] / 100)
    T = (design.get("T") or design["length"] / (2 * pulse.window)) / 1000
    if "rabi" in design:
        return pulse, T, 2 * np.pi * design["rabi"] * T
    return pulse, T, pulse.alpha(design["area"] * np.pi)


def arguments(design, frequency, gain):
    pulse, T, alpha = in_book_units(design)
    t1, t2, eta = (design.get(name, np.inf) for name in ("t1", "t2", "anharmonicity"))
    qubit = {"t1": t1 / T, "t2": t2 / T, "anharmonicity": -2 * np.pi * eta * T}
    return dict(
        alpha=gain * alpha, delta=-2 * np.pi * np.array(frequency) * T, pulse=pulse, **qubit
    )


def exact(design, frequency, gain=1):
    """What `bloch.probability` returns, without the work of its warning."""
    return _qubit.Scan.of(**arguments(design, frequency, gain)).probability()


def compare_doubt(design, doubt, frequency, gain=1):
    """The script warns where the package does, for the same reason and of the same error."""
    warning = _qubit.Scan.of(**arguments(design, frequency, gain)).third_level()
    assert bool(doubt) == bool(warning)
    if doubt:
        assert doubt["error"] == pytest.approx(warning.error, rel=0.02)
        assert doubt["error"] == 1 or (doubt["cause"] == "field") == (warning.reason == "field")


@pytest.fixture(scope="module")
def ask(browser):
    page = browser.new_page()
    page.add_script_tag(content=bundle("answer", "exports"))

    def ask(expression, design):
        texts = {name: str(value) for name, value in design.items()}
        return page.evaluate(
            f"async texts => JSON.parse(JSON.stringify(await {expression}))", texts
        )

    yield ask
    page.close()


def answer(ask, design):
    return ask("answer(design(texts), pacer())", design)


def compare(design, found):
    some = np.linspace(0, len(found["p"]) - 1, 61).astype(int)
    for gain, line in zip([1, 0.99, 1.01], [found, *found["errors"]], strict=True):
        points = [(found["frequency"][n], line["p"][n]) for n in some]
        points += [(line[k]["frequency"], line[k]["p"]) for k in ("peak", "lobe") if k in line]
        points += [(edge, line["peak"]["p"] / 2) for edge in line.get("edges", [])]
        frequency, p = np.transpose(points)
        np.testing.assert_allclose(p, exact(design, frequency, gain), rtol=0, atol=1e-4)
        if "anharmonicity" in design and "peak" in line:
            name = {1: "width", 0.99: "weaker", 1.01: "stronger"}[gain]
            centre = [line["peak"]["frequency"], *line["edges"]]
            compare_doubt(design, found["doubts"].get(name), centre, gain)
    compare_doubt(design, found["doubts"].get("line"), found["frequency"])


@pytest.mark.parametrize("corner", CORNERS)
def test_the_line_and_its_marks_are_the_packages(ask, corner):
    compare(START | corner, answer(ask, START | corner))


def test_every_shape_of_the_menu_is_the_packages(ask):
    for key in ask("Object.keys(SHAPES)", {}):
        design = START | {"shape": key, "power": 2, "cut": 3, "area": 3}
        exec(ask("answer(design(texts), pacer()).then(python)", design), names := {})
        np.testing.assert_allclose(answer(ask, design)["p"], names["p"], rtol=0, atol=1e-4)
        if key != "rectangle":  # the designer always cuts a pulse, so try the tails here
            uncut = dataclasses.replace(names["pulse"], window=np.inf)
            assert uncut.area(1) == pytest.approx(2 * integrate.quad(uncut, 0, np.inf)[0])


def test_random_designs_are_right_or_seldom_refused(ask):
    refusals = []
    for design in map(random_design, range(30)):
        found = ask("answer(design(texts), pacer()).catch((error) => error.message)", design)
        if isinstance(found, str):
            refusals.append(found)
        else:
            compare(design, found)
    assert len(refusals) <= 2
    assert all(message.startswith("Too much work") for message in refusals)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"cut": 2},
        {"area": 4, "cut": 1},
        {"power": 0.5, "cut": 3, "area": 9},
        {"shape": "rectangle", "area": 5},
        {"shape": "rectangle", "area": 21.6},
        {"cut": 1, "t1": 2, "t2": 1, "anharmonicity": 150},
    ],
)
def test_a_wider_and_finer_scan_finds_the_same_features(ask, change):
    design = START | change
    found = answer(ask, design)
    frequency = np.linspace(-3, 3, 6001) * np.abs(found["range"]).max()
    p = exact(design, frequency)
    top = p.size - 1 - p.round(9)[::-1].argmax()  # of two equal humps, the upper
    below = np.flatnonzero(p < p[top] / 2)
    low, high = below[below < top][-1], below[below > top][0]
    edges = [
        optimize.brentq(lambda f: exact(design, f) - found["peak"]["p"] / 2, *frequency[[a, a + 1]])
        for a in (low, high - 1)
    ]
    bumps = signal.find_peaks(p)[0]
    assert found["peak"]["p"] == pytest.approx(p[top], abs=1e-3)
    assert found["lobe"]["p"] == pytest.approx(p[bumps[(bumps < low) | (bumps > high)]].max(), 2e-3)
    assert found["width"] == pytest.approx(np.ptp(edges), rel=1e-4)
    shift = np.mean(edges) if "anharmonicity" in design else 0
    assert found["shift"] == pytest.approx(shift, abs=1e-4 * found["width"])


def test_a_third_level_raises_the_resonance_of_a_weak_pulse_by_the_textbook_amount(ask):
    design = START | {"shape": "rectangle", "T": 250, "area": 1, "anharmonicity": -20}  # 1 MHz
    assert answer(ask, design)["shift"] == pytest.approx(1**2 / (2 * 20), rel=1e-3)


@pytest.mark.parametrize(
    "change", [{}, {"cut": 1}, {"power": 0.6, "cut": 2}, {"shape": "gaussian"}]
)
def test_the_narrowest_odd_area_is_the_packages(ask, change):
    design = START | change
    pulse, areas = in_book_units(design)[0], np.arange(1, 82, 2)
    best = areas[lorentz.half_width(pulse.alpha(areas * np.pi), pulse).argmin()]
    assert ask("narrowest(texts, pacer())", design)["area"] == best


def test_the_search_stops_before_odd_areas_act_as_even_ones(ask):
    found = ask("narrowest(texts, pacer())", START | {"anharmonicity": 200})
    assert "act as even" in found["short"]
    assert exact(START | {"anharmonicity": 200, "area": found["area"]}, 0) > 0.5
