"""Draw the README's picture: three pulses, and their lines."""

import numpy as np

import lorentz
from lorentz import style


def main() -> None:
    style.use()
    figure, (left, right) = style.panels("", 2, height=2.6)
    tau, delta = np.linspace(-6, 6, 301), 1.2 * np.linspace(-1, 1, 601) ** 3
    for alpha, look in zip((1, 5, 21), style.FAMILY, strict=False):
        left.plot(tau, alpha * lorentz.Lorentzian()(tau), **look, label=f"area {alpha}π")
        right.plot(delta, lorentz.probability(alpha, delta), **look)
    left.set(xlabel="time $t/T$", ylabel=r"Rabi frequency $\Omega T$", ylim=(0, None))
    right.set(xlabel=r"detuning $\Delta T$", ylabel="excitation", ylim=(0, 1.04))
    style.legend(figure)
    figure.savefig("docs/narrowing.png", dpi=160, metadata={"Software": None})


if __name__ == "__main__":
    main()
