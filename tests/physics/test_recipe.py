"""The DDP chapter's recipe, taken from its cells as a student would take it."""

from types import SimpleNamespace

import jupytext
import numpy as np
import pytest
from helpers import log_uniform, source
from scipy import integrate, optimize

import lorentz
from lorentz import ddp

#: Each envelope, and its first point on the right as a function of beta.
PULSES = {
    "Lorentzian": (lambda tau: 1 / (1 + tau**2), lambda beta: np.sqrt(1j * beta - 1)),
    "squared": (lambda tau: (1 + tau**2) ** -2, lambda beta: np.sqrt(np.sqrt(1j * beta) - 1)),
    "sech": (lambda tau: 1 / np.cosh(tau), lambda beta: np.arccosh(1j * beta)),
    "sech²": (lambda tau: np.cosh(tau) ** -2, lambda beta: np.arccosh(np.sqrt(1j * beta))),
    "Gaussian": (lambda tau: np.exp(-(tau**2)), lambda beta: np.sqrt(np.log(1j * beta))),
}


@pytest.fixture(scope="module")
def chapter():
    names = {"np": np, "integrate": integrate}
    for cell in jupytext.reads(source("chapters/ddp"), "md:myst").cells:
        if cell.source.startswith(
            ("def action(", "def find_points(", "def first_met(", "def recipe(")
        ):
            exec(cell.source, names)
    return SimpleNamespace(**names)


@pytest.mark.parametrize("name", PULSES)
def test_it_chooses_the_pair_nearest_the_real_axis(chapter, name):
    f, point = PULSES[name]
    for beta in [1e-4, 1e7, *log_uniform(np.random.default_rng(0), 1e-4, 1e7, 4)]:
        expected = [-point(beta).conjugate(), point(beta)]
        assert chapter.first_met(f, beta, 1) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("alpha", "delta"), [(0.01, 30), (0.01, 100), (9, 3), (2.6, 1e-5), (99, 0.1)]
)
@pytest.mark.parametrize("unitarized", [False, True])
def test_its_quadrature_agrees_with_the_elliptic_integrals(chapter, alpha, delta, unitarized):
    points = ddp.transition_points(alpha / delta)
    p = chapter.recipe(PULSES["Lorentzian"][0], points, alpha, delta, unitarized)
    assert p == pytest.approx(ddp.probability(alpha, delta, unitarized=unitarized), rel=1e-3, abs=0)


def test_it_predicts_the_line_of_a_pulse_that_the_chapter_does_not_treat(chapter):
    pulse, deltas = lorentz.Sech(2), [0.01, 0.5, 1, 2, 3, 5]
    alpha = pulse.alpha(7 * np.pi)
    predicted = chapter.predict(PULSES["sech²"][0], alpha, deltas)
    assert predicted == pytest.approx(lorentz.probability(alpha, deltas, pulse), rel=0.04)


@pytest.mark.parametrize("power", [4, 8])
def test_it_finds_the_first_point_of_a_flat_top(chapter, power):
    for beta in 1, 20, 100, 1e4:
        _, point = chapter.first_met(lambda tau: np.exp(-(tau**power)), beta, 1)
        assert point == pytest.approx(np.log(1j * beta) ** (1 / power), abs=1e-8)


def test_a_weak_flat_top_needs_both_pairs(chapter):
    def flat(tau):
        return 1 / (1 + tau**4)

    exact = lorentz.probability(1, 7, lorentz.Sampled(flat(np.arange(-30, 30, 0.01)), 30))
    both = chapter.recipe(flat, chapter.find_points(flat, 1 / 7), 1, 7)
    assert both == pytest.approx(exact, rel=0.05)
    assert chapter.predict(flat, 1, 7) > 5 * exact


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "pulse"), [("Lorentzian", lorentz.Lorentzian()), ("sech", lorentz.Sech())]
)
def test_it_predicts_through_resonance_and_from_no_field(chapter, name, pulse):
    alpha, delta = np.array([[0], [2.6]]), [-1e-7, 0, 1e-7]
    exact = lorentz.probability(alpha, delta, pulse)
    assert chapter.predict(PULSES[name][0], alpha, delta) == pytest.approx(exact, abs=1e-3)


def test_it_says_when_it_finds_no_points(chapter):
    with pytest.raises(ValueError, match="is f analytic"):
        chapter.predict(lambda tau: np.exp(-abs(tau)), 3, 1)


def test_the_arrows_first_cancel_near_the_exact_zero():
    predicted = optimize.brentq(lambda alpha: ddp.action_ratio(alpha).real - np.pi, 2, 4)
    exact = optimize.minimize_scalar(lorentz.probability, bounds=(2, 4), args=(1,)).x
    assert predicted == pytest.approx(exact, rel=0.03)
