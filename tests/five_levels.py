"""Five levels of a Duffing oscillator, solved with no code of the package and no series."""

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy.linalg import expm

from lorentz import Gaussian, Lorentzian, Rectangular, Sampled, Sech

N = np.arange(5.0)
LOWER = np.diag(np.sqrt(N[1:]), 1)


def five_levels(alpha, delta, pulse, anharmonicity, t1=np.inf, t2=np.inf):
    """The population of the second level at each alpha and delta, to about 2e-4."""

    def one(alpha, delta):
        field, step = held(alpha, pulse, abs(anharmonicity) + abs(delta))
        energies = np.diag(N * delta + anharmonicity * N * (N - 1) / 2)
        still, driven, quanta, place = -1j * energies, -0.5j * (LOWER + LOWER.T), N, 1
        if mixed := min(t1, t2) < np.inf:  # the state is then the flattened density matrix
            still, driven = commutator(still), commutator(driven)
            pure = 0 if t2 == np.inf else 2 / t2 - 1 / t1
            still = still + dissipator(LOWER) / t1 + dissipator(np.diag(N)) * pure
            quanta, place = np.subtract.outer(N, N).ravel(), 6
        end = evolve(step * still, step * driven, quanta, field)[place]
        return end.real if mixed else abs(end) ** 2

    return np.vectorize(one)(alpha, delta)[()]


def held(alpha, pulse, gap):
    """The field as equal steps, too short for the third level to notice, and their length."""
    length = 2 * pulse.window
    if isinstance(pulse, Sampled):
        parts = math.ceil(abs(alpha) * abs(pulse.values).max() * length / pulse.values.size / 2)
        field = alpha * np.repeat(pulse.values, max(parts, 1))
    else:
        count = math.ceil(max(length * (gap + abs(alpha)) / 2, 25 * length, 200))
        nodes = np.arange(count)[:, None] + 0.5 + np.array([-1, 1]) / math.sqrt(12)
        field = alpha * pulse(nodes * length / count - pulse.window).mean(axis=1)
    return field, length / field.size


def commutator(a):
    return np.kron(a, np.eye(5)) - np.kron(np.eye(5), a.T)


def dissipator(jump):
    loss = jump.T @ jump
    return np.kron(jump, jump) - (np.kron(loss, np.eye(5)) + np.kron(np.eye(5), loss)) / 2


def evolve(still, driven, quanta, field):
    """The last state, from the lowest level. A step's exponential is interpolated in the field."""
    top, nodes, size = abs(field).max() or 1, chebyshev.chebpts1(12), len(still)
    exact = expm(still + top * (nodes[:, None, None] + 1) / 2 * driven)
    series = np.linalg.solve(chebyshev.chebvander(nodes, 11), exact.reshape(12, -1))
    state = np.eye(size)[0]
    for part in np.array_split(field, math.ceil(field.size / 1024)):
        u = chebyshev.chebvander(2 * abs(part) / top - 1, 11) @ series.view(float)
        u = u.view(complex).reshape(-1, size, size)
        if (angle := np.angle(part)).any():
            phase = np.exp(1j * angle[:, None] * quanta)
            u *= phase[:, :, None] * phase[:, None].conj()
        while size == 5 and len(u) > 16:  # small matrices are quicker to join in pairs
            paired = len(u) // 2 * 2
            u = np.concatenate([u[1:paired:2] @ u[:paired:2], u[paired:]])
        for matrix in u:
            state = matrix @ state
    return state


def random_design(seed):
    """Arguments for `five_levels`: any shape, cut and area, with fields up to the anharmonicity."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    power = spread(0.5, 4)
    shapes = [Lorentzian(), Lorentzian(), Lorentzian(power), Sech(power), Gaussian()]
    cut = spread(max(1e-3, 30 ** (-2 * power)), 0.9)
    pulse = Rectangular() if rng.random() < 0.08 else shapes[rng.integers(5)].cut(cut)
    alpha = pulse.alpha(np.pi * spread(0.3, 100))
    eta = alpha / spread(0.1, 0.7) * rng.choice([-1, -1, -1, 1])
    kind = rng.choice(["smooth", "sampled", "chirped", "DRAG", "echo"], p=[0.6, *[0.1] * 4])
    if kind != "smooth":
        count = round(spread(8, 1000))
        tau = pulse.window * np.arange(1 - count, count, 2) / count
        f, chirp = pulse(tau), rng.uniform(-0.5, 0.5) * alpha
        values = {
            "sampled": f * (1 + 0.3 * tau / pulse.window) / 1.3,
            "chirped": f * np.exp(1j * chirp * np.hypot(tau, 1)),
            "DRAG": f + 1j * rng.uniform(-1, 1) * np.gradient(f, tau) / eta,
            "echo": f * np.tanh(tau * spread(1, 100)),
        }[kind]
        pulse = Sampled(values, pulse.window)
    # From the middle of the narrowest line to the wings of the broadest.
    delta = rng.choice([-1, 1]) * np.array(
        [spread(0.01, 0.3), -spread(0.1, 2), alpha * spread(0.03, 2)]
    )
    design = {"alpha": alpha, "delta": delta, "pulse": pulse, "anharmonicity": eta}
    if rng.random() < 0.2 and abs(eta) * pulse.window < 2000:
        t1 = pulse.window * spread(1, 200)
        design |= {"t1": t1, "t2": t1 * spread(0.1, 2)}
    return design, "low cut" if cut <= 0.1 and type(pulse) not in (
        Rectangular,
        Sampled,
    ) else "high cut" if kind == "smooth" else str(kind)
