"""Steps that a crowd of points shares, against an ODE solver and against a point's own steps."""

import numpy as np
import pytest
from helpers import integrate, log_uniform

import lorentz
from lorentz._solver import shared

PULSES = {
    lorentz.Lorentzian().cut(0.01): lambda t: 1 / (1 + t * t),
    lorentz.Lorentzian(0.5).cut(0.02): lambda t: (1 + t * t) ** -0.5,
    lorentz.Sech(2).cut(0.001): lambda t: np.cosh(t) ** -2,
    lorentz.Gaussian().cut(0.01): lambda t: np.exp(-t * t),
    lorentz.Rectangular(3): lambda t: 1.0,
}


def crowd(size=3000):
    rng = np.random.default_rng(0)
    return log_uniform(rng, 0.01, 40, size), log_uniform(rng, 0.003, 3, size)


@pytest.mark.parametrize("pulse", PULSES, ids=str)
def test_a_crowd_against_an_ode_solver(pulse):
    alpha, delta = crowd()
    u = lorentz.propagator(alpha, delta, pulse)
    for i in 0, 1, alpha.argmax(), delta.argmax():
        c = integrate(alpha[i], delta[i], PULSES[pulse], -pulse.window, pulse.window)
        assert u[i, 1, 0] == pytest.approx(c[1], abs=1e-11)


@pytest.mark.parametrize("pulse", [*PULSES, lorentz.Lorentzian(), lorentz.Lorentzian(2)], ids=str)
def test_shared_steps_agree_with_own_steps(pulse, monkeypatch):
    alpha, delta = crowd(1000)
    used, evolution = [], shared.evolution
    monkeypatch.setattr(shared, "evolution", lambda a, *rest: used.extend(a) or evolution(a, *rest))
    together = lorentz.propagate.probability(alpha, delta, pulse)
    assert len(used) > 500
    monkeypatch.setattr(shared, "tiers", lambda *_: ())
    assert together == pytest.approx(lorentz.propagate.probability(alpha, delta, pulse), abs=1e-13)
