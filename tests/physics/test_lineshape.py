import sys
import tracemalloc

import numpy as np
import pytest
from helpers import integrate, log_uniform, reference, run
from numpy.testing import assert_allclose

import lorentz
from lorentz import heun, propagate
from lorentz._solver import connection


def test_reference_probabilities():
    alpha, delta, expected = reference("probability")
    assert_allclose(lorentz.probability(alpha, delta), expected, rtol=0, atol=1e-12)
    assert_allclose(lorentz.probability(alpha, delta), expected, rtol=1e-8)
    assert_allclose(propagate.probability(alpha, delta), expected, rtol=0, atol=1e-12)


def test_resonance_and_weak_field():
    alpha = np.linspace(-1000, 1000, 1237)
    assert_allclose(lorentz.probability(alpha, 0), np.sin(np.pi * alpha / 2) ** 2, atol=1e-12)
    delta = np.geomspace(1e-14, 50, 80)
    expected = (np.pi * 1e-100 / 2) ** 2 * np.exp(-2 * delta)
    assert_allclose(lorentz.probability(1e-100, delta), expected, rtol=1e-11)
    assert np.all(lorentz.probability(0, delta) == 0)


def test_routes_agree_over_the_whole_range():
    rng = np.random.default_rng(1)
    alpha, delta = log_uniform(rng, 1e-3, 1000, 3000), log_uniform(rng, 1e-12, 1e6, 3000)
    alpha[::3] = np.ceil(alpha[::3])
    chosen = lorentz.probability(alpha, delta)
    assert np.all((chosen >= 0) & (chosen <= 1))
    assert_allclose(chosen, propagate.probability(alpha, delta), rtol=0, atol=1e-11)
    # Not bit for bit: older numpy rounds by where an array happens to lie in memory.
    assert_allclose(chosen, lorentz.probability(-alpha, -delta), rtol=0, atol=1e-13)


def test_routes_agree_relatively_where_both_apply():
    rng = np.random.default_rng(2)
    alpha, delta = rng.uniform(0, 20, 400), log_uniform(rng, 0.005, 2, 400)
    assert_allclose(heun.probability(alpha, delta), propagate.probability(alpha, delta), rtol=1e-9)


@pytest.mark.parametrize("alpha", [0.3, 1, 2, 2 + 1e-7, 7.5, 40, 999, 1000])
def test_no_seam_between_routes(alpha):
    seams = np.array([1e-9, 3e-6, 2e-5, 10]) / max(alpha, 1)
    for delta in [*seams, 0.25]:
        below, above = lorentz.probability(alpha, [delta * (1 - 1e-13), delta * (1 + 1e-13)])
        assert below == pytest.approx(above, rel=1e-7, abs=0)
        assert below == pytest.approx(above, rel=0, abs=1e-11)


def test_even_area_keeps_relative_accuracy_towards_resonance():
    delta = np.array([1e-15, 1e-50, 1e-120])
    assert_allclose(lorentz.probability(6, delta), (3 * np.pi * delta) ** 2, rtol=1e-11)


@pytest.mark.slow
def test_underflow_is_zero_only_below_the_least_float():
    assert lorentz.probability(3, [400, 1e6, 1e308]).tolist() == [0, 0, 0]
    for alpha, delta in (1.5, 380.01), (600.5, 338), (9999, 20.3):
        assert connection.underflows(np.array(alpha), np.array(delta))
        assert float(heun.probability(alpha, delta, digits=3)) == 0


def test_a_point_does_not_depend_on_its_company():
    rng = np.random.default_rng(3)
    alpha, delta = log_uniform(rng, 0.1, 300, 40), log_uniform(rng, 1e-10, 100, 40)
    alone = [lorentz.probability(a, d) for a, d in zip(alpha, delta, strict=True)]
    assert_allclose(lorentz.probability(alpha, delta), alone, rtol=1e-12, atol=1e-300)


@pytest.mark.slow
def test_a_million_points_fit_in_memory():
    alpha, delta = np.linspace(0.02, 20, 1000)[:, None], np.linspace(0.003, 3, 1000)
    tracemalloc.start()
    result = lorentz.probability(alpha, delta)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.shape == (1000, 1000)
    assert peak < 300e6


def test_shapes():
    assert isinstance(lorentz.probability(1, 1), float)
    assert isinstance(lorentz.half_width(1), float)
    assert isinstance(lorentz.amplitudes(1, 1, 1)[0], complex)
    assert lorentz.probability(np.empty((0, 3)), 1).shape == (0, 3)
    assert lorentz.probability([], 1, lorentz.Sech()).shape == (0,)
    assert lorentz.half_width([]).shape == lorentz.amplitudes(1, 1, [])[1].shape == (0,)
    assert lorentz.half_width([[1], [3]]).shape == (2, 1)


@pytest.mark.parametrize(
    ("alpha", "delta", "message"),
    [
        (np.nan, 1, "alpha must be finite, got nan"),
        (1, [0, np.inf], r"delta must be finite, got inf at index \[1\]"),
        (1j, 1, "alpha must be a real number.*1j"),
        (1, "2", "delta must be a real number.*'2'"),
        (None, 1, "alpha must be a real number.*None"),
        ([[1, 2], [3]], 1, "alpha must be a real number"),
        (np.ma.array([1, 2], mask=[0, 1]), 1, "alpha must have no masked"),
        ([1, 2], [1, 2, 3], r"alpha \(2,\), delta \(3,\)"),
        (-2e4, 1, "alpha must be at most 10000 in magnitude, got -20000"),
    ],
)
def test_bad_input(alpha, delta, message):
    for function in lorentz.probability, heun.probability, lambda a, d: lorentz.amplitudes(a, d, 0):
        with pytest.raises((TypeError, ValueError), match=message):
            function(alpha, delta)


def test_reference_half_widths():
    alpha, expected = reference("half_width")
    assert_allclose(lorentz.half_width(-alpha), expected, rtol=1e-11)
    assert lorentz.half_width(1e-9) == pytest.approx(np.log(2) / 2, rel=1e-9)


@pytest.mark.parametrize(
    "pulse",
    [lorentz.Lorentzian(), lorentz.Lorentzian(1, 30), lorentz.Gaussian(), lorentz.Rectangular(3)],
    ids=repr,
)
def test_half_width_is_the_first_crossing(pulse):
    areas = np.append(np.random.default_rng(4).uniform(0.1, 30, 12), [1e-4, 1.99, 2.01])
    alpha = pulse.alpha(np.pi * areas)[:, None]
    delta = lorentz.half_width(alpha, pulse) * np.linspace(0, 1, 300)
    line = lorentz.probability(alpha, delta, pulse) / lorentz.probability(alpha, 0, pulse)
    assert_allclose(line[:, -1], 0.5, rtol=1e-9)
    assert line[:, :-1].min() > 0.5


@pytest.mark.parametrize("alpha", [0, 2, -40, [1, 4]])
def test_half_width_needs_a_peak(alpha):
    with pytest.raises(ValueError, match="alpha must be .* resonant peak"):
        lorentz.half_width(alpha)


def test_amplitudes_keep_their_norm_and_end_at_the_probability():
    rng = np.random.default_rng(5)
    alpha = log_uniform(rng, 0.01, 1000, 150) * rng.choice([-1, 1], 150)
    delta = log_uniform(rng, 1e-12, 1e6, 150) * rng.choice([-1, 0, 1], 150)
    c1, c2 = lorentz.amplitudes(alpha, delta, rng.standard_cauchy(150))
    assert_allclose(abs(c1) ** 2 + abs(c2) ** 2, 1, rtol=0, atol=1e-13)
    final = abs(lorentz.amplitudes(alpha, delta, 1e30)[1]) ** 2
    assert_allclose(final, lorentz.probability(alpha, delta), rtol=0, atol=1e-11)


@pytest.mark.parametrize("power", [0.6, 1, 3])
@pytest.mark.parametrize(
    ("alpha", "delta", "start", "stop"),
    [(5, 0.3, -4, 7), (-3, -2, -200, 3), (2, -0.7, 1, 9), (7, 0, -3, 2), (90, 400, -1, 0.5)],
)
def test_amplitudes_solve_the_equation(alpha, delta, start, stop, power):
    pulse = lorentz.Lorentzian(power)
    first, last = np.transpose(lorentz.amplitudes(alpha, delta, [start, stop], pulse))
    expected = integrate(alpha, delta, lambda t: (1 + t * t) ** -power, start, stop, first)
    assert_allclose(last, expected, rtol=0, atol=1e-11)


def test_phase_convention():
    for delta in 0, 0.25, -2:
        c1, c2 = lorentz.amplitudes(3, delta, -(2.0**45))
        assert c1 == pytest.approx(np.exp(-0.5j * delta * 2.0**45), abs=1e-12)
        assert abs(c2) < 1e-12
    tau = np.linspace(-5, 5, 11)
    angle = 3 * (np.arctan(tau) + np.pi / 2) / 2
    assert_allclose(lorentz.amplitudes(3, 0, tau), [np.cos(angle), -1j * np.sin(angle)], atol=1e-14)


def test_amplitudes_do_not_depend_on_the_other_times():
    tau = [3, -1e3, 0, -0.2, 80]
    alone = np.transpose([lorentz.amplitudes(9, 2, t) for t in tau])
    assert_allclose(lorentz.amplitudes(9, 2, tau), alone, rtol=0, atol=1e-14)


def test_import_loads_no_plotting():
    code = "import lorentz, sys; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert run(sys.executable, "-c", code).stdout.strip() == "set()"
