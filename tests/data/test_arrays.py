"""Lines and maps made from arrays: their checks, their masks and their pictures."""

import dataclasses
import pickle
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import ROOT

from lorentz import Rectangular, fit, probability, spectrum
from lorentz.spectrum import ExcitationMap, Spectrum

HERTZ, DRIVE = np.linspace(4.99e9, 5.01e9, 7), np.array([0.25, 0.5, 0.75, 1])
SIGNAL = np.random.default_rng(0).uniform(size=(4, 7))  # one row an amplitude


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"probability": [0.5, np.nan]}, "probability must be finite, got .*nan.* at index"),
        ({"error": [0.1, -0.1]}, "error must be at least 0, got -0.1"),
        ({"shots": [10, 0]}, "shots must be positive, got 0"),
        ({"shots": [1, 2, 3]}, r"shots must be one number, or .* got shape \(3,\)"),
        ({"unit": "rpm"}, "unit must be Hz, .* got 'rpm'"),
    ],
)
def test_bad_arrays(options, message):
    with pytest.raises(ValueError, match=message):
        Spectrum(**{"frequency": [1, 2], "probability": [0.5, 1]} | options)


def test_a_zero_error_is_taken_as_it_is_from_a_file(tmp_path):
    path, p, error = tmp_path / "line.csv", [0, 0.5, 0.1], [0, 0.05, 0.03]
    np.savetxt(path, np.transpose([HERTZ[:3], p, error]), header="f_hz p err")
    for data in spectrum.read(path), Spectrum(HERTZ[:3], p, error):
        assert data.error.tolist() == [0.03, 0.05, 0.03]
    with pytest.warns(UserWarning, match="error is not used") as caught:
        assert ExcitationMap(HERTZ, DRIVE[:, None], SIGNAL, 0).error is None
    assert caught[0].filename == __file__


@pytest.mark.parametrize(("unit", "size"), [("MHz", 1e6), ("GHz", 1e9)])
def test_frequencies_in_another_unit_are_questioned_or_converted(unit, size):
    for kind, rest in (Spectrum, [SIGNAL[0]]), (ExcitationMap, [DRIVE[:, None], SIGNAL]):
        with pytest.warns(UserWarning, match="taken in Hz.*unit='MHz'") as caught:
            kind(HERTZ / size, *rest)
        assert caught[0].filename == __file__
        data = kind(HERTZ / size, *rest, unit=unit)
        assert dataclasses.replace(data).frequency[:7] == pytest.approx(HERTZ, rel=1e-15)
        assert kind(HERTZ / size, *rest, unit="Hz").frequency[0] == HERTZ[0] / size


def test_the_axes_of_a_map_broadcast():
    points = [(f, a, SIGNAL[i, j]) for i, a in enumerate(DRIVE) for j, f in enumerate(HERTZ)]
    for axes, signal in [
        ((HERTZ[::-1], DRIVE[:, None]), SIGNAL[:, ::-1]),
        ((HERTZ[:, None], DRIVE), SIGNAL.T),
        (np.meshgrid(HERTZ, DRIVE), SIGNAL),
    ]:
        data = ExcitationMap(*axes, signal, signal / 9)
        assert list(zip(data.frequency, data.amplitude, data.signal, strict=True)) == points
        assert data.error == pytest.approx(data.signal / 9)


@pytest.mark.parametrize("size", [4, 7])
@pytest.mark.parametrize("shape", [(-1,), (-1, 1), (1, -1)])
def test_two_axes_that_lie_the_same_way_are_refused(size, shape):
    frequency, signal = HERTZ[:size], SIGNAL[:, :size]
    with pytest.raises(ValueError, match=r"which axis .* \(frequency, amplitude\[:, None\]"):
        ExcitationMap(frequency.reshape(shape), DRIVE.reshape(shape), signal)
    data = ExcitationMap(frequency, DRIVE[:, None], signal)
    assert data.signal.tolist() == signal.ravel().tolist()


def test_a_list_of_points_may_have_as_many_repeats_as_points():
    data = ExcitationMap(HERTZ[[0, 1, 0, 1]], DRIVE[[0, 0, 1, 1]], SIGNAL[:, :4])
    assert data.signal[:4].tolist() == sorted(SIGNAL[:, 0])


def test_a_mask_keeps_its_points_whole():
    iq = SIGNAL + 1j * SIGNAL[::-1]
    line = Spectrum(HERTZ, iq[0], SIGNAL[1], shots=np.arange(1, 8))
    whole = ExcitationMap(HERTZ, DRIVE[:, None], iq, SIGNAL / 9, shots=100 * DRIVE[:, None])
    for data in line, whole:
        mask = data.frequency > 5e9
        for part in data[mask], data[list(mask)], data[np.flatnonzero(mask)[::-1]]:
            assert type(part) is type(data) and part.is_probability is False
            for name in {"frequency", "signal", "error", "shots", "iq", *vars(data)}:
                if np.ndim(value := getattr(data, name)):
                    assert getattr(part, name).tolist() == value[mask].tolist(), name
    assert line[::2].frequency.tolist() == HERTZ[::2].tolist() and line.signal.size == 7


@pytest.mark.parametrize(
    ("mask", "error", "message"),
    [
        ([True, False], IndexError, "each of the 7 points"),
        ("frequency", IndexError, "True or False"),
        (3, TypeError, "flat array, got 3"),
        (HERTZ < 5000, ValueError, r"at least one point.*in Hz, from 4.99e\+09"),
    ],
)
def test_bad_masks(mask, error, message):
    with pytest.raises(error, match=message):
        Spectrum(HERTZ, SIGNAL[0])[mask]


@pytest.mark.parametrize(
    ("frequency", "label", "first"),
    [
        (HERTZ, "frequency (MHz)", 4990),
        (np.linspace(-5e4, 5e4, 7), "frequency (kHz)", -50),
        (1.5e9 + np.linspace(-3e4, 3e4, 7), "frequency − 1500 MHz (kHz)", -30),
    ],
)
def test_a_line_is_drawn_on_an_axis_that_can_be_read(frequency, label, first):
    (axes,) = Spectrum(frequency, SIGNAL[0], 0.01).plot().axes
    x, y = axes.lines[0].get_data()
    assert (axes.get_xlabel(), x[0], list(y)) == (label, pytest.approx(first), list(SIGNAL[0]))
    bars = np.array(axes.collections[0].get_segments())
    assert bars[:, 1, 1] == pytest.approx(SIGNAL[0] + 0.01)


def test_a_map_is_drawn_with_its_gaps_or_as_scattered_points():
    data = ExcitationMap(HERTZ, DRIVE[:, None], SIGNAL)
    figure = pickle.loads(pickle.dumps(data[1:].plot()))
    drawn = figure.axes[0].collections[0].get_array()
    assert drawn.mask.sum() == 1 and drawn.compressed().tolist() == SIGNAL.ravel()[1:].tolist()
    scattered = ExcitationMap(HERTZ + 1e5 * DRIVE[:, None], DRIVE[:, None], SIGNAL)
    assert len(scattered.plot().axes[0].collections[0].get_offsets()) == SIGNAL.size


def test_a_result_is_drawn_with_its_data_and_its_residuals():
    frequency, pulse, T = np.linspace(-3e7, 3e7, 31), Rectangular(), 25e-9
    p = probability(2 * DRIVE[:, None], 2 * np.pi * T * frequency, pulse)
    p += np.random.default_rng(0).normal(0, 0.01, p.shape)
    data, whole = Spectrum(frequency, p[2]), ExcitationMap(frequency, DRIVE[:, None], p)
    line, result = fit.line(data, pulse, area=3.01), fit.excitation_map(whole, pulse, width=T)
    upper, lower = line.plot(data).axes
    x, curve = upper.lines[1].get_data()
    assert curve == pytest.approx(line(1e6 * x)) and x.size > 500
    assert lower.lines[0].get_ydata() == pytest.approx(p[2] - line(frequency))
    drawn = [np.array(axes.collections[0].get_array()) for axes in result.plot(whole).axes[:3]]
    model = result(frequency, DRIVE[:, None])
    assert np.array(drawn) == pytest.approx(np.array([p, model, p - model]))
    with pytest.raises(TypeError, match="data must be the Spectrum .* got ExcitationMap"):
        line.plot(whole)


def test_the_data_and_results_of_a_release_are_drawn():
    stored = pickle.loads((ROOT / "tests/released/83804ec/stored.pickle").read_bytes())
    old = {type(thing): thing for thing, _ in stored}
    for data, result, panels in (
        (old[Spectrum], old[fit.Line], 2),
        (old[ExcitationMap], old[fit.Map], 6),
    ):
        assert data[1:].plot().axes and len(result.plot(data).axes) == panels


def test_a_plot_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    monkeypatch.delitem(sys.modules, "lorentz.spectrum._plot", raising=False)
    monkeypatch.delattr(spectrum, "_plot", raising=False)
    with pytest.raises(ModuleNotFoundError, match="pip install matplotlib"):
        Spectrum(HERTZ, SIGNAL[0]).plot()
