from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import log_uniform, reference
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from lorentz import heun


def test_wolfram_value():
    arguments = 0.9, -1.4, 0.12, 0.03, -0.2, 0.1
    assert heun.chl(*arguments) == pytest.approx(0.264492287180015860111802, abs=1e-14)
    assert heun.chl(*arguments, derivative=True) == pytest.approx(-7.18588489115451035, abs=1e-13)
    assert heun.chl(*arguments[:5], 0) == 1


def test_hypergeometric_case_inside_and_beyond_the_disc():
    rng = np.random.default_rng(0)
    points = [0.999, -0.9999, 0.9999j, 3 + 1e-9j, 3 - 1e-9j, -40, 1 - 1e-9]
    points += list(rng.uniform(0, 3, 30) * np.exp(2j * np.pi * rng.random(30)))
    for z in points:
        a, b, c = rng.integers(-64, 64, 3) / 8 + [0, 0.5j, 1 / 16]
        expected = complex(mpmath.hyp2f1(a, b, c, z))
        result = heun.chl(-a * b, 0, c, a + b + 1 - c, 0, z)
        assert result == pytest.approx(expected, rel=1e-12, abs=1e-12)


def test_kummer_case_with_heavy_cancellation():
    # With eta = 0 and sigma = kappa, the singular point at z = 1 drops out.
    for a, c, epsilon, z in (1.5, 2.5, 40, 0.9), (-7.25, -10.5, -30, -0.8 + 0.5j), (30, 1, 64, 0.7):
        expected = complex(mpmath.hyp1f1(a, c, -epsilon * mpmath.mpmathify(z)))
        result = heun.chl(a * epsilon, a * epsilon, c, 0, epsilon, z)
        assert result == pytest.approx(expected, rel=1e-12, abs=1e-12)


@pytest.mark.parametrize("which", [0, 1])
def test_local_basis_solves_the_scalar_equation(which):
    alpha, delta = 3.3, 0.8

    def y(tau):
        factor = np.exp(-1j * delta * tau - 0.5j * alpha * np.arctan2(1, tau))
        factor *= 1 if which else (tau + 1j) ** (alpha / 2)
        return factor * heun.chl(*heun.parameters(alpha, delta)[which], (1 - 1j * tau) / 2)

    def slope(tau, u):
        w = 1 + tau * tau
        return [u[1], -(2 * tau / w + 1j * delta) * u[1] - (alpha / w / 2) ** 2 * u[0]]

    start = [y(0.0), (y(1e-5) - y(-1e-5)) / 2e-5]
    end = solve_ivp(slope, (0, 4), start, rtol=1e-11, atol=1e-12).y[0, -1]
    assert end == pytest.approx(y(4.0), rel=1e-8)


def test_connection_formula_against_the_reference():
    alpha, delta, expected = reference("probability")
    keep = delta >= 1e-3
    assert_allclose(heun.probability(alpha[keep], delta[keep]), expected[keep], rtol=1e-11)
    assert heun.probability([1, 2], 0).tolist() == [1, 0]


@pytest.mark.slow
def test_floats_against_many_digits():
    rng = np.random.default_rng(1)
    points = [*zip(log_uniform(rng, 0.1, 1000, 12), log_uniform(rng, 0.1, 100, 12), strict=True)]
    points += [(4 + gap, 7.0) for gap in (0, 1e-15, -1e-15, 1e-9, -1e-5)] + [(11.0, 280.0)]
    expected = [float(heun.probability(*point, digits=14)) for point in points]
    assert_allclose(heun.probability(*np.transpose(points)), expected, rtol=1e-10, atol=1e-300)


def taylor_probability(alpha, delta):
    """Direct integration down from a far point where the solution decays, in 75 digits."""
    with mpmath.workdps(75):
        tau, c = mpmath.mpc(4, 150 / delta), [mpmath.mpc(1), mpmath.mpc(0)]
        for goal in 4, 0:
            while tau != goal:
                size = min(abs(tau - 1j) / 4, 20 / delta)
                after = tau + size * mpmath.sign(goal - tau) if abs(goal - tau) > size else goal
                h, term, old, older = after - tau, c, [0, 0], [0, 0]
                for k in range(1, 115):
                    g = [
                        (t - 2 * tau * h * p - h * h * q) / (1 + tau * tau)
                        for t, p, q in zip(term, old, older, strict=True)
                    ]
                    rates = alpha * g[1] - delta * term[0], alpha * g[0] + delta * term[1]
                    term, old, older = [-0.5j * h * rate / k for rate in rates], g, old
                    c = [c[0] + term[0], c[1] + term[1]]
                tau = mpmath.mpc(after)
        return (2 * (c[0] * c[1].conjugate()).imag / (abs(c[0]) ** 2 + abs(c[1]) ** 2)) ** 2


@pytest.mark.parametrize(("alpha", "delta"), [(3, 1), (4, 2), (0.75, 0.5)])
def test_fifty_digits_against_direct_integration(alpha, delta):
    result = heun.probability(alpha, delta, digits=50)
    assert mpmath.mp.dps == 15
    with mpmath.workdps(60):
        assert abs(result / taylor_probability(alpha, delta) - 1) < 1e-50


@pytest.mark.slow
def test_fifty_digits_in_the_hard_corners():
    for alpha, delta in (7, 250), (1000.5, 3), (4 + Fraction(1, 10**40), 7):
        low, high = (heun.probability(alpha, delta, digits=digits) for digits in (50, 60))
        with mpmath.workdps(70):
            assert abs(low / high - 1) < 1e-50


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: heun.chl(1, 1, 1, 1, 1, 2), "z must be off the cut"),
        (lambda: heun.chl(*heun.parameters(4, 1)[1], 0.5), "gamma must be none of 0, -1"),
        (lambda: heun.chl(1, 1, 1, 1, 1e3, -1e4), "z must be within"),
        (lambda: heun.chl(1, "1", 1, 1, 1, 0), "kappa must be"),
        (lambda: heun.probability(1, 1e-6), "delta must be 0 or at least 0.001"),
        (lambda: heun.probability(1, 1e-6, digits=50), "delta must need at most"),
        (lambda: heun.probability(1, 1e300, digits=50), "delta must need at most"),
        (lambda: heun.probability([1, 2], 1, digits=50), "alpha must be one real number"),
        (lambda: heun.probability(1, 1, digits=0), "digits must be from 1"),
        (lambda: heun.probability(1, 1, digits=2.5), "digits must be a whole number"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
