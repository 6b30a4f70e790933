"""The two-state model of a transmon, and its warning, against five levels."""

import pickle

import numpy as np
import pytest
from five_levels import five_levels
from helpers import reference
from numpy.testing import assert_allclose
from transmon_trials import model, outcomes

from lorentz import Gaussian, Lorentzian, Rectangular, Sampled, _qubit, bloch
from lorentz._solver.bloch_terms import NEXT, NEXT_IF_CHIRPED

LOW = Lorentzian().cut(0.001)
TAU = np.arange(-399, 400, 2) / 100
CHIRPED = Sampled(np.exp(-(TAU**2) + 2j * TAU + 1j * TAU**2), 4)


def test_the_five_level_solver_has_the_reference_values():
    for window, alpha, delta, eta, p, _ in reference("transmon").T[::3]:
        found = five_levels(alpha, delta, Lorentzian(window=window), eta)
        assert found == pytest.approx(p, abs=1e-4)


def test_low_cuts_have_the_reference_values_and_no_warning():
    table = reference("transmon")
    window, alpha, delta, eta, p, _ = table[:, (table[0] >= 3) & (table[1] < -0.34 * table[3])]
    assert window.size == 53
    for length in set(window):
        rows, pulse = window == length, Lorentzian(window=length)
        found = bloch.probability(alpha[rows], delta[rows], pulse, anharmonicity=eta[rows])
        assert_allclose(found, p[rows], rtol=0, atol=0.003)


def test_random_designs_are_right_or_warn():
    """benchmarks/transmon.py takes 300."""
    counts, needless = outcomes(range(60))
    assert {outcome for _, outcome in counts} == {"silent", "warned", "wrong"}
    assert len(needless) > 5 and sum(needless) <= 1


@pytest.mark.parametrize("area", [1, 3, 7, 21, 41, 101])
def test_a_low_cut_with_decay_is_right_and_silent_across_its_line(area):
    alpha, pulse = LOW.alpha(area * np.pi), Lorentzian().cut(0.01)
    qubit = {"anharmonicity": -max(3 * alpha, 12), "t1": 300, "t2": 200}
    delta = np.linspace(-0.3, 0.3, 61)
    p = bloch.probability(alpha, delta, pulse, **qubit)
    assert_allclose(p[[20, 33]], five_levels(alpha, delta[[20, 33]], pulse, **qubit), atol=0.004)


@pytest.mark.parametrize(
    ("alpha", "delta", "pulse", "qubit", "reason", "words"),
    [
        (31, 0, Gaussian(3), {"anharmonicity": -32}, "field", "too strong"),
        (300, 6, Lorentzian(window=3), {"anharmonicity": -900}, "field", "too strong"),
        (2.37, -4.3, Lorentzian(window=0.856), {"anharmonicity": -4.79}, "field", "too strong"),
        (107.742, 27.5707, Gaussian(1.0799), {"anharmonicity": -293.716}, "field", "too strong"),
        (np.pi / 2, 0, Rectangular(), {"anharmonicity": -6}, "leak", "an edge"),
        (1, 0, Sampled([1, 1, 1, -1, 0.01], 2.5), {"anharmonicity": -5}, "leak", "an edge"),
        (2, 0, Sampled(np.exp(-(TAU[20::40] ** 2)), 4), {"anharmonicity": -7.9}, "leak", "an edge"),
        (8, 20, Gaussian(3), {"anharmonicity": -40, "t1": 9}, "leak", "two-photon"),
        (9, 0, Gaussian(3), {"anharmonicity": -40, "t2": 1}, "leak", "decoherence"),
    ],
)
def test_each_cause_is_real_and_named(alpha, delta, pulse, qubit, reason, words):
    p, warning = model(alpha, delta, pulse, **qubit)
    assert 0.005 < abs(p - five_levels(alpha, delta, pulse, **qubit)) < warning.error
    assert warning.reason == reason
    assert words in warning.finding and str(warning).startswith(warning.finding)
    assert vars(pickle.loads(pickle.dumps(warning))) == vars(warning)


@pytest.mark.parametrize(("pulse", "t1"), [(Gaussian(4), np.inf), (Gaussian(4), 6), (CHIRPED, 6)])
def test_the_next_terms_are_most_of_what_the_model_lacks(pulse, t1):
    design = {"alpha": 12, "delta": np.array([-4, -1, 2, 4]), "anharmonicity": -70, "t1": t1}
    scan, true = _qubit.Scan.of(pulse=pulse, **design), five_levels(pulse=pulse, **design)
    more = NEXT + NEXT_IF_CHIRPED if pulse is CHIRPED else NEXT
    better = scan._solve(scan._terms + more, scan.points, 1e-6)
    assert np.abs(better - true).max() < 0.3 * np.abs(scan.probability() - true).max()


def test_the_warning_points_at_the_caller_and_the_worst_point():
    with pytest.warns(bloch.ThirdLevelWarning, match="1 of 3 points, most at alpha = 9,") as caught:
        bloch.probability([3, 9, 9], 0, Gaussian(3), anharmonicity=[-60, -10, np.inf])
    assert caught[0].filename == __file__


def test_a_scan_that_passes_the_higher_lines_is_blamed_for_that_and_not_for_its_field():
    _, warning = model(8, np.linspace(0, 60, 121), Gaussian(3), anharmonicity=-40)
    assert "two-photon" in warning.finding


def test_a_shift_adds_to_the_models_and_a_change_of_sign_mirrors_the_line():
    delta = np.linspace(-0.5, 0.5, 21)
    down, up = bloch.probability(7, delta, LOW, anharmonicity=[[-50], [50]])
    assert_allclose(down, up[::-1], rtol=0, atol=1e-9)
    assert np.abs(down - up).max() > 0.01
    cancelled = bloch.probability(7, delta, LOW, anharmonicity=-50, stark=-1 / 100)
    assert_allclose(cancelled, cancelled[::-1], rtol=0, atol=1e-9)


def test_a_distant_third_level_does_nothing():
    eta = [np.inf, -np.inf, -1e12, 1e308]
    found = bloch.probability(7, 0.1, LOW, t2=90, anharmonicity=eta)
    assert_allclose(found, bloch.probability(7, 0.1, LOW, t2=90), rtol=0, atol=1e-9)
    assert bloch.probability([], 0, LOW, anharmonicity=-9).shape == (0,)
    assert bloch.probability(0, [0, 9], CHIRPED, anharmonicity=-9).tolist() == [0, 0]
