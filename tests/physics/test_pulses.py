import csv
import dataclasses
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pytest
from helpers import ROOT, integrate, log_uniform
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import gamma, kv

from lorentz import Gaussian, Lorentzian, Rectangular, Sech, amplitudes, half_width, probability

CUT = {
    Lorentzian(1, 10): lambda t: 1 / (1 + t * t),
    Lorentzian(0.01, 6): lambda t: (1 + t * t) ** -0.01,
    Lorentzian(0.5, 20): lambda t: (1 + t * t) ** -0.5,
    Lorentzian(100, 1): lambda t: (1 + t * t) ** -100,
    Gaussian(3): lambda t: np.exp(-t * t),
    Sech(0.01, 20): lambda t: np.cosh(t) ** -0.01,
    Sech(2.5, 8): lambda t: np.cosh(t) ** -2.5,
    Sech(100, 1): lambda t: np.cosh(t) ** -100,
    Rectangular(2): lambda t: 1.0,
}
UNCUT = [Lorentzian(), Lorentzian(0.75), Lorentzian(4), Gaussian(), Sech(0.3), Sech(2)]


def test_reference_table():
    shapes = {"lorentzian": Lorentzian, "sech": Sech, "gaussian": lambda _, w: Gaussian(w)}
    rows = list(csv.DictReader((ROOT / "tests/reference/shaped_pulses.csv").read_text().split()))
    assert len(rows) == 30
    for row in rows:
        pulse = shapes[row["shape"]](float(row["power"]), float(row["window"] or "inf"))
        result = probability(float(row["alpha"]), float(row["delta"]), pulse)
        assert result == pytest.approx(float(row["probability"]), abs=1e-10), row


def test_closed_forms():
    rng = np.random.default_rng(0)
    alpha, delta = log_uniform(rng, 0.01, 1000, 300), log_uniform(rng, 1e-6, 50, 300)
    rabi = (alpha * np.sin(1.5 * np.hypot(alpha, delta)) / np.hypot(alpha, delta)) ** 2
    assert_allclose(probability(alpha, delta, Rectangular(1.5)), rabi, rtol=0, atol=1e-11)
    rosen_zener = (np.sin(np.pi * alpha / 2) / np.cosh(np.pi * delta / 2)) ** 2
    assert_allclose(probability(alpha, delta, Sech()), rosen_zener, rtol=0, atol=1e-11)
    assert_allclose(half_width([1, 2.5, 41], Sech()), 2 / np.pi * np.arcsinh(1), rtol=1e-10)


@pytest.mark.parametrize("pulse", CUT, ids=repr)
def test_cut_pulses_against_an_ode_solver(pulse):
    rng = np.random.default_rng(1)
    end = pulse.window
    for alpha, delta in [(0.3, 0.01), (2, 0), *rng.uniform([-25, -5], [25, 5], (3, 2))]:
        start = [np.exp(-0.5j * delta * end), 0]
        middle = integrate(alpha, delta, CUT[pulse], -end, 0.3 * end, start)
        final = integrate(alpha, delta, CUT[pulse], 0.3 * end, end, middle)
        later = final * np.exp([1j * delta, -1j * delta])
        result = amplitudes(alpha, delta, [0.3 * end, end + 2], pulse)
        assert_allclose(result, np.transpose([middle, later]), rtol=0, atol=1e-10)
        assert probability(alpha, delta, pulse) == pytest.approx(abs(final[1]) ** 2, abs=1e-10)


@pytest.mark.parametrize("pulse", [*CUT, *UNCUT], ids=repr)
def test_area_and_the_resonant_law(pulse):
    area = 2 * quad(pulse, 0, pulse.window, epsabs=1e-12, epsrel=1e-12, limit=500)[0]
    assert pulse.area(3) == pytest.approx(3 * area, rel=1e-10)
    assert probability(pulse.alpha(2.2), 0, pulse) == pytest.approx(np.sin(1.1) ** 2, abs=1e-12)


def test_slow_tails_have_no_hidden_window():
    # A weak pulse excites by its Fourier transform, which is a Bessel function for any power.
    delta = np.geomspace(1e-60, 3, 30)
    for power in 0.51, 0.6, 2:
        order = power - 0.5
        transform = 2 * np.sqrt(np.pi) / gamma(power) * (delta / 2) ** order * kv(order, delta)
        result = probability(1e-8, delta, Lorentzian(power))
        assert_allclose(result, (1e-8 * transform / 2) ** 2, rtol=1e-10)


@pytest.mark.parametrize("pulse", UNCUT, ids=repr)
def test_cut_at_a_fraction(pulse):
    cut = pulse.cut(0.01)
    assert_allclose(cut([0, -cut.window, 1.001 * cut.window]), [1, 0.01, 0], rtol=1e-12)
    assert dataclasses.replace(cut, window=np.inf) == pulse


def test_a_divergent_lorentzian_can_be_cut():
    assert Lorentzian(0.5).cut(0.01) == Lorentzian(0.5, window=1).cut(0.01)
    assert Lorentzian(0.5).cut(0.01).area(1) == pytest.approx(2 * np.arccosh(100), rel=1e-12)


def test_pulses_are_values_that_cross_processes():
    for pulse in *CUT, *UNCUT:
        assert pickle.loads(pickle.dumps(pulse)) == pulse
        with pytest.raises(dataclasses.FrozenInstanceError):
            pulse.window = 3
    assert Lorentzian() != Sech()
    scan = partial(probability, delta=0.3, pulse=Lorentzian().cut(0.01))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert list(pool.map(scan, [1, 5])) == [scan(1), scan(5)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: probability(1, 1, Lorentzian(0.5)), r"exceed 1/2.*diverges.*\(0.5\).cut"),
        (lambda: half_width(1, Lorentzian(0.3)), "power must exceed 1/2"),
        (lambda: amplitudes(1, 1, 0, Lorentzian(0.5)), "power must exceed 1/2"),
        (lambda: Lorentzian(0.5).alpha(1), "power must exceed 1/2"),
        (lambda: amplitudes(1, 1e300, 1e50), "tau must be such that delta . tau is finite"),
        (lambda: Sech(-1), "power must be positive, got -1"),
        (lambda: Sech(1000), "power must be from"),
        (lambda: Gaussian(0), "window must be positive"),
        (lambda: Gaussian([1, 2]), "window must be one number"),
        (lambda: Gaussian(np.nan), "window must be finite"),
        (lambda: Rectangular(np.inf), "window must be finite"),
        (lambda: Gaussian().cut(1), "fraction must be below 1"),
        (lambda: probability(1, 1, Gaussian), "pulse must be an envelope"),
        (lambda: probability(1, 1e6, Lorentzian(1, 100)), "at most 100,000 steps a point"),
        (lambda: probability(np.ones(10**5), 1e4, Rectangular(50)), "steps a call"),
        (lambda: probability(1, 1e-200, Lorentzian(0.51)), "delta must be 0 or at least"),
        (lambda: half_width(np.pi, Rectangular()), "resonant peak"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
