"""Time the largest fits, side by side with an earlier release, and compare their results.

Run it with `python benchmarks/fit_speed.py` in a clone: the release comes from git's history.
Each fit is of simulated data, and runs in a new process, so that it finds no table ready.
"""

import argparse
import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import lorentz
from lorentz import bloch, fit
from lorentz.spectrum import ExcitationMap, Spectrum

ROOT = Path(__file__).parents[1]
RELEASE = "83804ec"
NUMBERS = ["resonance", "gain", "width", "t2", "stark", "offset", "contrast"]

#: A pulse, the arrays of a line or a map, and the options of its fit.
Case = tuple[lorentz.Pulse, tuple[Any, ...], dict[str, Any]]


def a_map(
    pulse: lorentz.Pulse, length: float, detuning: Any, rabi: Any, stark: float = 0, **options: Any
) -> Case:
    """A qubit with T1 = 31 µs, which is held, and T2 = 13 µs, which is fitted."""
    width, rabi = length / (2 * pulse.window), rabi[:, None]
    phase = 2 * np.pi * width
    real = {"t1": 31e-6 / width, "t2": 13e-6 / width, "stark": stark / phase}
    p = bloch.probability(phase * rabi, -phase * detuning, pulse, **real)
    signal = np.random.default_rng(0).normal(0.05 + 0.85 * p, 0.02)
    options = {"width": width, "t1": 31e-6, "t2": None} | options
    return pulse, (5e9 + detuning, rabi / 1e6, signal), options


def rectangle() -> Case:
    detuning, rabi = np.linspace(-1e6, 1e6, 100), np.linspace(0.01e6, 0.5e6, 50)
    return a_map(lorentz.Rectangular(), 40e-6, detuning, rabi)


def echo() -> Case:
    smooth = lorentz.Lorentzian(0.5).cut(0.005)
    tau = smooth.window * (np.arange(2000) - 999.5) / 1000
    pulse = lorentz.Sampled(-np.sign(tau) * smooth(tau), smooth.window)
    return a_map(pulse, 5e-6, np.linspace(-1e6, 1e6, 150), np.linspace(0.5e6, 50e6, 100))


def lorentzian() -> Case:
    detuning, rabi = np.linspace(-2e6, 2e6, 100), np.linspace(0.3e6, 17e6, 50)
    case = a_map(lorentz.Lorentzian().cut(0.01), 3e-6, detuning, rabi, 1e-9, drift=True)
    return case[0], case[1], case[2] | {"stark": None}


def long_line() -> Case:
    pulse, delta = lorentz.Lorentzian().cut(0.01), np.linspace(-4, 4, 1000)
    p = lorentz.probability(pulse.alpha(np.pi), delta, pulse)
    signal = np.random.default_rng(0).normal(0.05 + 0.85 * p, 0.02)
    return pulse, (5e9 - delta / (2 * np.pi * 20e-9), signal), {"width": 20e-9, "area": None}


CASES = {
    "a 40 µs rectangle, 5,000 points, T₂ free": rectangle,
    "an echo of 2,000 samples, 15,000 points, T₂ free": echo,
    "a Lorentzian cut at 1%, 5,000 points; T₂, shift and drift free": lorentzian,
    "its line of 1,000 points, area free": long_line,
}


def run(case: Case) -> dict[str, Any]:
    """Fit with whichever `lorentz` this process has imported."""
    pulse, arrays, options = case
    start = time.process_time()
    result: fit.Line | fit.Map
    if len(arrays) == 3:
        result = fit.excitation_map(ExcitationMap(*arrays), pulse, progress=False, **options)
    else:
        result = fit.line(Spectrum(*arrays), pulse, progress=False, **options)
    seconds = time.process_time() - start
    errors = {name: getattr(result, f"{name}_error", 0) for name in NUMBERS}
    numbers = {name: (getattr(result, name), error) for name, error in errors.items() if error}
    return {"seconds": seconds, "numbers": numbers, "package": Path(lorentz.__file__).parents[1]}


def run_with(package: Path, case: Case) -> dict[str, Any]:
    command, env = [sys.executable, __file__, "--child"], os.environ | {"PYTHONPATH": str(package)}
    outcome = pickle.loads(subprocess.check_output(command, input=pickle.dumps(case), env=env))
    assert outcome["package"].samefile(package), f"{outcome['package']} ran in place of {package}"
    return outcome


def compare(release: str, word: str) -> None:
    print(f"| fit | {release}, s | now, s | ratio | largest change, in errors |")
    print("|---|--:|--:|--:|--:|")
    archive = subprocess.check_output(["git", "archive", release, "lorentz"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        for name in (name for name in CASES if word in name):
            case = CASES[name]()
            then, now = run_with(Path(folder), case), run_with(ROOT, case)
            change = max(abs(now["numbers"][k][0] - v) / e for k, (v, e) in then["numbers"].items())
            before, after = then["seconds"], now["seconds"]
            cells = f"{before:.1f} | {after:.1f} | {before / after:.1f} | {change:.3f}"
            print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", default=RELEASE, help="the commit to compare with")
    parser.add_argument("--only", default="", help="a word in the names of the fits to run")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        pickle.dump(run(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
    else:
        compare(arguments.release, arguments.only)
