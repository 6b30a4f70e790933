import csv
import tracemalloc

import numpy as np
import pytest
from helpers import ROOT, log_uniform
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import lorentz
from lorentz import Gaussian, Lorentzian, Rectangular, Sampled, Sech, _qubit, bloch

CUT = Lorentzian(window=10)
SCATTERED = np.random.default_rng(0).uniform(0, 1e4, (2, 500_000))
LOWER = np.array([[0, 1], [0, 0]])
UPPER = np.diag([0, 1])


def lindbladian(alpha, delta, f, t1=np.inf, t2=np.inf, stark=0, anharmonicity=np.inf):
    """The master equation for the flattened density matrix: no Bloch vector appears in it."""
    delta = delta + (stark - 0.5 / anharmonicity) * abs(alpha * f) ** 2
    f = f * (1 - abs(alpha * f / anharmonicity) ** 2 / 4)
    h = np.array([[-delta, alpha * np.conj(f)], [alpha * f, delta]]) / 2
    one = np.eye(2)
    total = -1j * (np.kron(h, one) - np.kron(one, h.T))
    pure = 0 if t2 == np.inf else 2 / t2 - 1 / t1
    for rate, jump in (1 / t1, LOWER), (pure, UPPER):
        loss = jump.T @ jump
        total += rate * (np.kron(jump, jump) - (np.kron(loss, one) + np.kron(one, loss)) / 2)
    return total


def master_equation(alpha, delta, pulse, **qubit):
    samples = [lindbladian(alpha, delta, f, **qubit).ravel() for f in range(4)]
    cubic = np.linalg.solve(np.vander(range(4)), samples)

    def slope(tau, rho):
        f = pulse(np.clip(tau, -pulse.window, pulse.window))
        return ([f**3, f**2, f, 1] @ cubic).reshape(4, 4) @ rho

    span, start = (-pulse.window, pulse.window), [1 + 0j, 0, 0, 0]
    return solve_ivp(slope, span, start, "DOP853", rtol=1e-11, atol=1e-12).y[3, -1].real


def test_reference_table():
    shapes = {"lorentzian": Lorentzian, "sech": Sech, "gaussian": lambda _, w: Gaussian(w)}
    with open(ROOT / "tests" / "reference" / "bloch.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 30
    for row in rows:
        shape = shapes[row.pop("shape")]
        row = {name: float(text) for name, text in row.items()}
        pulse, expected = shape(row.pop("power"), row.pop("window")), row.pop("probability")
        assert bloch.probability(pulse=pulse, **row) == pytest.approx(expected, abs=2e-9)


@pytest.mark.parametrize(
    "pulse",
    [
        CUT,
        Lorentzian(0.5, 200),
        Lorentzian(100, 3),
        Sech(0.3, 12),
        Sech(60, 2),
        Gaussian(50),
        Rectangular(2),
        Sampled([0.2, 1j, -0.7 + 0.1j, 0, 3], 2),
    ],
)
def test_an_ideal_qubit_has_the_ideal_line(pulse):
    alpha, delta = np.array([[0], [1.3], [-9], [700]]), np.array([-0.6, 0, 0.02, 2])
    ideal = lorentz.probability(alpha, delta, pulse)
    assert bloch.probability(alpha, delta, pulse) == pytest.approx(ideal, abs=1e-14)
    # Any finite t1 makes it step through the Bloch equations.
    assert_allclose(bloch.probability(alpha, delta, pulse, t1=1e300), ideal, rtol=0, atol=1e-9)


@pytest.mark.parametrize("pulse", [CUT, Gaussian(8), Sech(2, 4), Rectangular(3)])
def test_against_the_master_equation(pulse):
    rng = np.random.default_rng(1)
    for eta in np.inf, np.inf, -120:
        alpha, delta, stark = rng.uniform(-1, 1, 3) * [12, 1.5, 0.1]
        t1 = log_uniform(rng, 2, 100)
        qubit = {"t1": t1, "t2": t1 * rng.uniform(0.1, 2), "stark": stark, "anharmonicity": eta}
        expected = master_equation(alpha, delta, pulse, **qubit)
        assert bloch.probability(alpha, delta, pulse, **qubit) == pytest.approx(expected, abs=1e-9)


@pytest.mark.filterwarnings("ignore::lorentz.bloch.ThirdLevelWarning")
@pytest.mark.parametrize(("samples", "eta"), [(1, np.inf), (7, np.inf), (7, -20), (300, np.inf)])
def test_samples_against_matrix_exponentials(samples, eta):
    rng = np.random.default_rng(samples)
    values = rng.normal(size=samples) + 1j * rng.normal(size=samples)
    values[2:5] = values[0]  # equal neighbours, which the solver joins into one long piece
    qubit, delta = (
        {"t1": 30, "t2": 11, "stark": 0.04, "anharmonicity": eta},
        np.linspace(-2, 2, 101),
    )
    line = bloch.probability(4, delta, Sampled(values, 3), **qubit)
    for i in 0, 37, 90:
        rho = np.array([1, 0, 0, 0])
        for f in values:
            rho = expm(lindbladian(4, delta[i], f, **qubit) * 6 / samples) @ rho
        assert line[i] == pytest.approx(rho[3].real, abs=1e-9)


def test_many_samples_approach_the_smooth_pulse():
    pulse = Sampled(CUT(np.linspace(-10, 10, 200_001)[1::2]), 10)
    smooth, sampled = (bloch.probability(7, 0.1, p, t1=90, t2=40, stark=0.02) for p in (CUT, pulse))
    assert sampled == pytest.approx(smooth, abs=1e-9)


def test_a_long_weak_pulse_reaches_the_steady_state():
    rabi, t1, t2, stark, delta = 0.2, 10, 6, 2.0, np.linspace(-1, 1, 41)
    saturation = rabi**2 * t1 * t2
    expected = saturation / 2 / (1 + ((delta + stark * rabi**2) * t2) ** 2 + saturation)
    line = bloch.probability(rabi, delta, Rectangular(150), t1=t1, t2=t2, stark=stark)
    assert_allclose(line, expected, rtol=0, atol=1e-10)


def test_a_long_constant_field_against_its_matrix_exponential():
    alpha, delta = np.linspace(0, 300, 20)[:, None], np.linspace(-2000, 2000, 41)
    line = bloch.probability(alpha, delta, Rectangular(), t1=3, t2=2)
    for i, j in (19, 0), (19, 20), (1, 20), (7, 23):
        rho = expm(2 * lindbladian(alpha[i, 0], delta[j], 1, t1=3, t2=2))[:, 0]
        assert line[i, j] == pytest.approx(rho[3].real, abs=1e-9)


@pytest.mark.parametrize("pulse", [CUT, Sampled(np.sin(np.arange(700) / 50) + 0.2j, 10)])
def test_a_map_is_the_same_in_any_order_with_gaps_and_roughly(pulse):
    rng, qubit = np.random.default_rng(3), {"t1": 60, "t2": 25, "anharmonicity": -200}
    alpha, delta = np.meshgrid(np.linspace(0, 9, 40), np.linspace(-6, 5, 90))
    whole = _qubit.Scan.of(alpha, delta, pulse, **qubit).probability().ravel()
    for count, tolerance, error in (3, _qubit.FINE, 1e-9), (3000, _qubit.ROUGH, 1e-6):
        some = rng.permutation(alpha.size)[:count]
        scan = _qubit.Scan.of(alpha.flat[some], delta.flat[some], pulse, **qubit)
        assert_allclose(scan.probability(tolerance), whole[some], rtol=0, atol=error)


def test_the_decay_goes_on_to_the_end_of_the_window():
    short, long = (bloch.probability(1.5, 0.2, Gaussian(w), t1=400) for w in (6, 1006))
    assert long == pytest.approx(short * np.exp(-1000 / 400), abs=1e-11)


def test_no_t2_means_twice_t1():
    line = bloch.probability(3, 0.2, CUT, t1=7, t2=[np.inf, 14, 14 * (1 + 1e-15), 13])
    assert_allclose(line[:3], line[0], rtol=0, atol=1e-13)
    assert abs(line[3] - line[0]) > 1e-4


@pytest.mark.parametrize("varied", ["alpha delta", "delta t2", "alpha stark", "t1 delta stark"])
@pytest.mark.parametrize("pulse", [Lorentzian(0.5, 30), Sampled(np.exp(0.3j * np.arange(90)), 2)])
def test_a_point_is_the_same_alone_and_among_many(pulse, varied):
    rng = np.random.default_rng(2)
    ranges = {"alpha": (-3, 12), "delta": (-2, 1), "t1": (20, 90), "t2": (3, 40), "stark": (0, 0.2)}
    points = {
        name: rng.uniform(*ends, 3000) if name in varied else np.full(3000, ends[1])
        for name, ends in ranges.items()
    }
    together = bloch.probability(pulse=pulse, **points)
    for i in *(pick(points[name]) for name in varied.split() for pick in (np.argmin, np.argmax)), 5:
        alone = bloch.probability(pulse=pulse, **{name: v[i] for name, v in points.items()})
        assert together[i] == pytest.approx(alone, abs=1e-9)


def test_easy_and_hard_points_keep_their_places():
    delta = np.array([300, 0.1, -20, 0.2, 0])
    alone = [bloch.probability(9, d, CUT, t2=5) for d in delta]
    assert_allclose(bloch.probability(9, delta, CUT, t2=5), alone, rtol=0, atol=1e-10)


def test_reversing_the_shift_mirrors_the_line():
    delta = np.linspace(-1, 1, 41)
    up, down = bloch.probability(7, delta, CUT, t2=50, stark=[[0.02], [-0.02]])
    assert_allclose(up, down[::-1], rtol=0, atol=1e-10)
    assert np.abs(up - down).max() > 0.01


def test_shapes():
    assert isinstance(bloch.probability(1, 0, CUT, t1=5), float)
    assert bloch.probability([], 0, CUT, t1=5).shape == (0,)
    assert bloch.probability(1, 0, CUT, t1=[np.inf] * 2).shape == (2,)
    assert bloch.probability([1, 2], [[0]] * 3, CUT, t2=[[[5]], [[np.inf]]]).shape == (2, 3, 2)


def test_memory_is_bounded_for_a_million_points():
    alpha, delta = np.linspace(0, 2, 1000)[:, None], np.linspace(0, 1, 1000)
    tracemalloc.start()
    p = bloch.probability(alpha, delta, Gaussian(2), t2=30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6
    assert p[-1, -1] == pytest.approx(bloch.probability(2, 1, Gaussian(2), t2=30), abs=1e-9)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"pulse": Lorentzian()}, ValueError, r"pulse must be cut.*cut\(0.01\)"),
        ({"pulse": np.ones(4)}, TypeError, "Sampled"),
        ({"alpha": 1e5}, ValueError, "alpha must be at most 10000"),
        ({"delta": np.nan}, ValueError, "delta must be finite"),
        ({"t1": 0}, ValueError, "t1 must be positive, got 0"),
        ({"t1": [np.inf, -2]}, ValueError, r"t1 must be positive, got -2.0 at index \[1\]"),
        ({"t2": -np.inf}, ValueError, "t2 must be .*, got -inf"),
        ({"t2": np.nan}, ValueError, "t2 must be .*, got nan"),
        ({"t2": None}, TypeError, "t2 must be a real number"),
        ({"t1": "long"}, TypeError, "t1 must be a real number"),
        ({"t1": 10, "t2": 21}, ValueError, r"t2 must be at most 2 \* t1.*got 21"),
        ({"stark": 1j}, TypeError, "stark must be a real number"),
        ({"t1": [9, 9], "stark": [0, 0, 0]}, ValueError, r"broadcast.*t1 \(2,\).*stark \(3,\)"),
        ({"anharmonicity": 0}, ValueError, "anharmonicity must be nonzero.*got 0"),
        ({"anharmonicity": [-9, np.nan]}, ValueError, r"anharmonicity must .* nan at index \[1\]"),
        ({"anharmonicity": None}, TypeError, "anharmonicity must be a real number"),
        ({"anharmonicity": -9j}, TypeError, "anharmonicity must be a real number"),
        ({"anharmonicity": 1e-320}, ValueError, "100,000 steps a point"),
        ({"t2": 1e-5}, ValueError, "100,000 steps a point.*t2 = 1e-05.*units of T"),
        ({"t2": 1e-320}, ValueError, "100,000 steps a point"),
        ({"delta": 1e308}, ValueError, "100,000 steps a point"),
        ({"stark": 1e308, "alpha": 100}, ValueError, "100,000 steps a point"),
        (
            dict(zip(["alpha", "delta"], SCATTERED, strict=True)),
            ValueError,
            "Split the scan",
        ),
    ],
)
def test_bad_input_is_refused(change, error, message):
    with pytest.raises(error, match=message):
        bloch.probability(**{"alpha": 3, "delta": 0.1, "pulse": CUT, "t2": 5} | change)
