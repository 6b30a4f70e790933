"""Bounds on a fit, against scipy's bounded least squares."""

import warnings

import numpy as np
import pytest
from scipy import optimize

import lorentz
from lorentz import bloch, fit
from lorentz.fit._readout import Readout
from lorentz.spectrum import Spectrum

PULSE, DETUNING = lorentz.Rectangular(), np.linspace(-40e6, 40e6, 61)
TRUTH = {"resonance": 8e6, "width": 25e-9, "area": 2.7 * np.pi, "offset": 0.1, "contrast": 0.8}
LIFETIMES = {"t1": 200e-9, "t2": 150e-9}


def curve(resonance, width, area, offset, contrast, t1=np.inf, t2=np.inf):
    delta = 2 * np.pi * width * (resonance - DETUNING)
    return offset + contrast * bloch.probability(
        area / 2, delta, PULSE, t1=t1 / width, t2=t2 / width
    )


def measured(**truth):
    return Spectrum(DETUNING, np.random.default_rng(0).normal(curve(**truth), 0.004))


def refit(data, line, names):
    """The rms that scipy reaches from the fitted line, if it may move the named numbers."""
    start = {name: getattr(line, name) for name in TRUTH | LIFETIMES}

    def residuals(factors):
        moved = {name: start[name] * factor for name, factor in zip(names, factors, strict=True)}
        return curve(**start | moved) - data.signal

    return np.sqrt(np.mean(optimize.least_squares(residuals, np.ones(len(names))).fun ** 2))


@pytest.mark.parametrize("name", TRUTH)
@pytest.mark.parametrize("ends", [(1.03, 1.03), (1.03, 1.1), (0.5, 0.97)])
def test_a_bound_holds_and_the_rest_fits_best(name, ends):
    data, (least, most) = measured(**TRUTH), np.multiply(TRUTH[name], ends)
    with warnings.catch_warnings(action="ignore", category=fit.FitWarning):
        line = fit.line(data, PULSE, area=None, bounds={name: (least, most)})
    assert getattr(line, name) == pytest.approx(np.clip(TRUTH[name], least, most), rel=1e-9, abs=0)
    assert line.rms == pytest.approx(refit(data, line, TRUTH.keys() - {name}), rel=1e-4)
    if least == most:
        assert getattr(line, f"{name}_error") == 0 and not any(line.covariance[name].values())
    else:
        assert line.at_bound == (name,)
        assert [(doubt.kind, doubt.about) for doubt in line.doubts] == [("bound", (name,))]


@pytest.mark.parametrize("ends", [(160e-9, 160e-9), (160e-9, np.inf), (0, 140e-9)])
def test_t2_keeps_to_its_bounds_while_t1_is_fitted(ends):
    data, known = measured(**TRUTH, **LIFETIMES), {"width": 25e-9, "area": 2.7 * np.pi}
    with warnings.catch_warnings(action="ignore", category=fit.FitWarning):
        line = fit.line(
            data, PULSE, **known, t1=None, t2=None, bounds={"t2": ends, "contrast": (0.8, 0.8)}
        )
    assert line.t2 == pytest.approx(np.clip(150e-9, *ends), rel=1e-9, abs=0)
    assert line.rms == pytest.approx(refit(data, line, ["resonance", "offset", "t1"]), rel=1e-4)


def test_wide_bounds_change_nothing_and_wrong_ones_find_no_line():
    data = measured(**TRUTH)
    wide = {"resonance": (-1e9, 1e9), "area": (0, 4 * np.pi), "contrast": (0, np.inf)}
    free, bounded = (fit.line(data, PULSE, area=None, bounds=b) for b in (None, wide))
    assert bounded.area == pytest.approx(free.area, abs=free.area_error / 10)
    assert bounded.area_error == pytest.approx(free.area_error, rel=0.01)
    with pytest.raises(fit.FitError, match="any bounds"):
        fit.line(data, PULSE, bounds={"contrast": (1e-4, 2e-4)})


def test_everything_can_be_held():
    line = fit.line(
        measured(**TRUTH), PULSE, area=None, bounds={k: (v, v) for k, v in TRUTH.items()}
    )
    assert {name: getattr(line, name) for name in TRUTH} == TRUTH
    assert line.rms == pytest.approx(0.004, rel=0.2) and str(line).count("(held)") == 5


def test_a_known_contrast_gives_the_area_of_a_weak_pulse():
    data = measured(**TRUTH | {"area": 0.3 * np.pi})
    line = fit.line(data, PULSE, width=25e-9, area=None, bounds={"contrast": (0.8, 0.8)})
    assert abs(line.area - 0.3 * np.pi) < 3 * line.area_error < 0.02 * np.pi


def test_the_nearest_allowed_readout_is_the_best_on_a_fine_grid():
    rng, grid = (
        np.random.default_rng(0),
        np.meshgrid(np.linspace(-1, 1, 201), np.linspace(0, 1, 101)),
    )

    def rise(c, b, readout, contrast, offset, mean, stiffness):
        ranges = (b, (0, 1)), (b + c, (0, 1)), (b, readout.offset), (c, readout.contrast)
        allowed = np.all([np.abs(x - np.clip(x, *ends)) < 1e-12 for x, ends in ranges], axis=0)
        c, b = c - contrast, b - offset
        return np.where(allowed, stiffness * c**2 + (b + mean * c) ** 2, np.inf)

    for _ in range(100):
        offsets, contrasts = np.sort(rng.uniform(-0.5, 1.5, 2)), np.sort(rng.uniform(-1.5, 1.5, 2))
        readout = Readout((0, 1), tuple(offsets), tuple(contrasts))
        best = rng.uniform([-2, -1, 0, 0], [2, 2, 1, 0.3])
        found = rise(*readout.nearest(*best), readout, *best)
        assert found <= rise(*grid, readout, *best).min() + 1e-12


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ({"gain": (0, 1)}, "must name some of resonance, area, .* got 'gain'"),
        ({"width": (2e-8, 1e-8)}, "in that order"),
        ({"width": (np.nan, 1e-8)}, "in that order"),
        ({"width": (-2, -1)}, "include a positive value"),
        ({"width": (10, 50)}, "width must be T in seconds"),
        ({"offset": (np.inf, np.inf)}, "include a finite value"),
        ({"contrast": (2, 3)}, "lie within 0 to 1"),
        ({"resonance": (4e9, 6e9)}, "meet the sweep"),
        ({"area": (0, 1)}, "area must be within its bounds"),
        ({"area": 3}, "be two numbers"),
        ({"area": (None, 3)}, "be two numbers"),
        ([(0, 1)], "must be a dict"),
    ],
)
def test_bad_bounds(bounds, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fit.line(measured(**TRUTH), PULSE, bounds=bounds)
