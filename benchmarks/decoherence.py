"""Time `lorentz.bloch.probability` against QuTiP's `mesolve`, each with its error beside its time.

The map is that of `benchmark.py`, for the Lorentzian cut at 1%, on a qubit that decays, dephases
and is shifted. QuTiP (the `benchmark` extra) is timed on a seeded sample of the map, with the
fastest of its methods and tolerances that meets 1e-8. Errors are measured on that sample, against
DOP853 at its tightest tolerance. Use one BLAS thread.
"""

import argparse
import importlib.util
import itertools
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from benchmark import CUT, fastest, grid
from scipy.integrate import solve_ivp

import lorentz

T1, T2, STARK = 300.0, 80.0, 0.005
TARGET = 1e-8
ours = partial(lorentz.bloch.probability, pulse=CUT, t1=T1, t2=T2, stark=STARK)


def tightest(alpha: float, delta: float) -> float:
    def slope(tau: float, r: np.ndarray) -> list[float]:
        x, y, z = r
        rabi = alpha / (1 + tau * tau)
        shifted = delta + STARK * rabi**2
        return [shifted * y - x / T2, -shifted * x - rabi * z - y / T2, rabi * y + (1 - z) / T1]

    span = -CUT.window, CUT.window
    return (1 - solve_ivp(slope, span, [0, 0, 1], "DOP853", rtol=3e-14, atol=1e-15).y[2, -1]) / 2


def mesolve(alpha: float, delta: float, method: str, tolerance: float) -> float:
    import qutip

    upper = qutip.num(2)
    hamiltonian = [
        delta * upper,
        [alpha / 2 * qutip.sigmax(), lambda t: 1 / (1 + t * t)],
        [STARK * alpha**2 * upper, lambda t: 1 / (1 + t * t) ** 2],
    ]
    jumps = [T1**-0.5 * qutip.destroy(2), (2 / T2 - 1 / T1) ** 0.5 * upper]
    options = {"method": method, "atol": tolerance, "rtol": tolerance, "nsteps": 10**7}
    span = [-CUT.window, CUT.window]
    result = qutip.mesolve(hamiltonian, qutip.fock_dm(2, 0), span, jumps, options=options)
    return result.states[-1].full()[1, 1].real


def each(solver: Callable, points: np.ndarray, truth: np.ndarray) -> tuple[float, float]:
    """Return the seconds a point and the largest error, with one point a call."""

    def run() -> list[float]:
        return [solver(alpha, delta) for alpha, delta in points.tolist()]

    error = np.abs(run() - truth).max()
    return fastest(run, 1) / len(points), error


def compare(samples: int) -> None:
    alpha, delta = grid(3)
    chosen = np.random.default_rng(0).choice(alpha.size, samples, replace=False)
    points = np.transpose([alpha, delta])[chosen]
    truth = np.array([tightest(*point) for point in points])
    best = fastest(partial(ours, alpha, delta)) / alpha.size
    rows = {
        "`bloch.probability`, the map": (best, np.abs(ours(alpha, delta)[chosen] - truth).max()),
        "`bloch.probability`, one point a call": each(ours, points, truth),
    }
    if importlib.util.find_spec("qutip"):
        settings = itertools.product(["adams", "vern7", "vern9"], TARGET * np.logspace(1, -3, 5))
        trials = {
            f"`mesolve`, {method} at {tolerance:.0e}": each(
                partial(mesolve, method=method, tolerance=tolerance), points, truth
            )
            for method, tolerance in settings
        }
        name = min((n for n in trials if trials[n][1] <= TARGET), key=trials.__getitem__)
        rows[name] = trials[name]
    else:
        print('QuTiP is not installed, so its row is left out: pip install ".[benchmark]"\n')
    print("| solver | µs a point | largest error | time / lorentz |\n|---|--:|--:|--:|")
    for name, (seconds, error) in rows.items():
        print(f"| {name} | {seconds * 1e6:,.1f} | {error:.0e} | {seconds / best:,.1f} |")


def scaling() -> None:
    line = np.linspace(-1, 1, 401)
    samples = lorentz.Sampled(CUT(CUT.window * np.linspace(-1, 1, 10_000)), CUT.window)
    long = partial(ours, pulse=lorentz.Lorentzian(0.5, window=200), t1=2500, t2=1000)
    scattered = np.random.default_rng(0).uniform([0, 0, 100, 20], [20, 3, 900, 200], (1000, 4)).T
    cases = {
        "a line of 401 points at α = 7": partial(ours, 7, line),
        "the same, from 10,000 samples": partial(ours, 7, line, pulse=samples),
        "the same line on a transmon, with its test": partial(ours, 7, line, anharmonicity=-40),
        "40 × 150 points, power 1/2 cut at 0.5%": partial(
            long, np.linspace(0, 4, 40)[:, None], np.linspace(-0.2, 0.2, 150)
        ),
        "1,000 points, each with its own T₁ and T₂": partial(
            ours, *scattered[:2], t1=scattered[2], t2=scattered[3]
        ),
        "the map, with 1,000,000 points": partial(ours, *grid(3, 1000)),
    }
    print("\n| call | ms | peak MB |\n|---|--:|--:|")
    for name, run in cases.items():
        tracemalloc.start()
        run()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"| {name} | {fastest(run, 2) * 1e3:,.1f} | {peak / 1e6:.0f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=40, help="points for the slow solvers")
    compare(parser.parse_args().samples)
    scaling()
