import dataclasses
import io
import pickle
import sys

import numpy as np
import pytest
from scipy import optimize

import lorentz
from lorentz import fit
from lorentz.fit import _progress
from lorentz.spectrum import Spectrum

RESONANCE, WIDTH, OFFSET, CONTRAST = 5.0007e9, 25e-9, 0.03, 0.92
CUT = lorentz.Lorentzian().cut(0.01)


def truth(pulse, area=np.pi, span=12e6):
    frequency = 5e9 + np.linspace(-span, span, 100)
    delta = 2 * np.pi * WIDTH * (frequency - RESONANCE)
    return frequency, OFFSET + CONTRAST * lorentz.probability(pulse.alpha(area), delta, pulse)


def shots(rng, p):
    return rng.binomial(1000, p) / 1000


@pytest.mark.parametrize(
    ("pulse", "turns", "span"),
    [
        (lorentz.Lorentzian(), 1, 60e6),
        (lorentz.Lorentzian(), 2, 20e6),
        (lorentz.Lorentzian(), 41, 1.5e6),
        (CUT, 5, 6e6),
        (lorentz.Gaussian(), 3, 50e6),
        (lorentz.Rectangular(), 3, 90e6),
    ],
)
def test_clean_lines_are_recovered_without_a_guess(pulse, turns, span):
    frequency, p = truth(pulse, turns * np.pi, span)
    line = fit.line(Spectrum(frequency, p), pulse, area=turns * np.pi)
    assert line.resonance == pytest.approx(RESONANCE, abs=1)
    assert line.width == pytest.approx(WIDTH, rel=1e-6, abs=0)
    assert (line.offset, line.contrast) == pytest.approx((OFFSET, CONTRAST), abs=1e-6)
    assert line(frequency) == pytest.approx(p, abs=1e-6)
    assert line.area_error == 0


def test_a_dip_and_its_half_width():
    frequency, p = truth(CUT)
    line = fit.line(Spectrum(frequency, 1 - p), CUT)
    assert line.contrast == pytest.approx(-CONTRAST)
    assert line(line.resonance + line.half_width) == pytest.approx(1 - OFFSET - CONTRAST / 2)


@pytest.mark.filterwarnings("ignore:The residuals are not noise")  # test_doubts.py counts these
@pytest.mark.parametrize("noise", [shots, lambda rng, p: p + rng.normal(0, 0.006, p.size)])
@pytest.mark.slow
def test_errors_cover_the_truth_as_often_as_they_claim(noise):
    rng = np.random.default_rng(0)
    frequency, p = truth(CUT)
    true = {"resonance": RESONANCE, "width": WIDTH, "offset": OFFSET, "contrast": CONTRAST}
    lines = [fit.line(Spectrum(frequency, noise(rng, p)), CUT) for _ in range(50)]
    for name, value in true.items():
        misses = [(getattr(f, name) - value) / getattr(f, f"{name}_error") for f in lines]
        assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(1, abs=0.3), name  # 3 sigma


def test_free_area_and_its_error():
    rng = np.random.default_rng(1)
    pulse = lorentz.Rectangular()
    frequency, p = truth(pulse, 2.8 * np.pi, 90e6)
    lines = [fit.line(Spectrum(frequency, shots(rng, p)), pulse, area=None) for _ in range(3)]
    assert all(abs(line.area - 2.8 * np.pi) < 3 * line.area_error for line in lines)


def test_the_covariance_and_chi_squared_are_those_of_curve_fit():
    pulse, names = lorentz.Rectangular(), ["resonance", "width", "area", "offset", "contrast"]
    frequency, p = truth(pulse, 2.8 * np.pi, 90e6)
    signal = np.random.default_rng(5).normal(p, 0.0095)
    line = fit.line(Spectrum(frequency, signal, 0.01), pulse, area=None)
    best, errors = (np.array([getattr(line, n + end) for n in names]) for end in ("", "_error"))

    def rabi(frequency, *shifts):
        resonance, width, area, offset, contrast = best + errors * (np.array(shifts) - 1)
        angle = np.hypot(area, 4 * np.pi * width * (frequency - resonance))
        return offset + contrast * (area / angle * np.sin(angle / 2)) ** 2

    options = {"sigma": np.full(100, 0.01), "absolute_sigma": True, "epsfcn": 1e-6}
    shifts, expected = optimize.curve_fit(rabi, frequency, signal, np.ones(5), **options)
    found = np.array([[line.covariance[a][b] for b in names] for a in names])
    assert shifts == pytest.approx(1, abs=0.05)
    assert found / np.outer(errors, errors) == pytest.approx(expected, abs=0.01)
    assert line.covariance["t2"]["area"] == 0
    chi_squared = np.sum((signal - rabi(frequency, *shifts)) ** 2) / 0.01**2
    assert line.reduced_chi_squared == pytest.approx(chi_squared / 95, rel=1e-3)
    assert (
        fit.line(Spectrum(frequency, signal), pulse, area=2.8 * np.pi).reduced_chi_squared is None
    )


def test_rival_areas_and_a_wrong_pulse_are_reported():
    rng = np.random.default_rng(2)
    frequency, p = truth(lorentz.Lorentzian())
    with pytest.warns(UserWarning, match="Larger areas"):
        line = fit.line(Spectrum(frequency, shots(rng, p)), lorentz.Lorentzian(), area=None)
    assert line.area == pytest.approx(np.pi, abs=3 * line.area_error)
    with pytest.warns(UserWarning, match="residuals are not noise"):
        fit.line(Spectrum(frequency, shots(rng, p)), lorentz.Rectangular())


def test_data_without_a_line():
    rng = np.random.default_rng(3)
    frequency = np.linspace(4.9e9, 5.1e9, 100)
    spike = np.where(np.arange(100) == 40, 0.9, 0.02)
    noise = [shots(rng, np.full(100, 0.02)) for _ in range(10)]
    for p in np.full(100, 0.3), np.linspace(0.1, 0.6, 100), shots(rng, spike), *noise:
        with pytest.raises(fit.FitError):
            fit.line(Spectrum(frequency, p), CUT)


def test_a_sech_line_cannot_tell_its_area():
    frequency, p = truth(lorentz.Sech(), span=20e6)
    with pytest.raises(fit.FitError, match="Fix the area"):
        fit.line(Spectrum(frequency, shots(np.random.default_rng(4), p)), lorentz.Sech(), area=None)


def test_bad_arguments():
    data = Spectrum(*truth(CUT))
    with pytest.raises(TypeError, match="spectrum must come from"):
        fit.line("line.csv", CUT)
    with pytest.raises(ValueError, match="area must be positive"):
        fit.line(data, CUT, area=-1)
    with pytest.raises(ValueError, match="at least 8 frequencies"):
        fit.line(Spectrum([1, 2, 3], [0, 1, 0]), CUT)
    with pytest.raises(ValueError, match="one length"):
        Spectrum([1, 2], [0.5])


def test_repeated_sweeps_raise_no_false_alarm():
    frequency, p = (np.tile(column, 10) for column in truth(CUT))
    line = fit.line(Spectrum(frequency, shots(np.random.default_rng(0), p)), CUT)
    assert abs(line.width - WIDTH) < 4 * line.width_error  # and a warning would be an error


def test_a_mistaken_area_is_pointed_out():
    data = Spectrum(*truth(CUT))
    with pytest.warns(UserWarning) as doubts:
        fit.line(data, CUT, area=1)
    messages = " ".join(str(doubt.message) for doubt in doubts)
    assert "Did you mean 1 * np.pi" in messages and "no readout gives more than 1" in messages


def test_doubts_and_refusals_survive_a_pickle():
    with pytest.warns(fit.FitWarning):
        line = fit.line(Spectrum(*truth(CUT)), CUT, width=1.2 * WIDTH)
    again = pickle.loads(pickle.dumps(line))
    assert again == line and again.covariance == line.covariance
    assert (again.doubts[0].kind, again.doubts[0].about) == (
        line.doubts[0].kind,
        line.doubts[0].about,
    )
    error = pickle.loads(pickle.dumps(fit.FitError("No line.", "Look again.", kind="no_line")))
    assert (str(error), error.finding, error.kind) == (
        "No line. Look again.",
        "No line.",
        "no_line",
    )


def test_an_old_result_has_none_for_what_it_never_stored():
    new = {field.name for field in dataclasses.fields(fit.Line) if field.kw_only}
    state = {k: v for k, v in vars(fit.line(Spectrum(*truth(CUT)), CUT)).items() if k not in new}
    old = fit.Line.__new__(fit.Line)
    old.__setstate__(state | {"doubts": ("Plain text.",)})
    assert old.covariance is old.reduced_chi_squared is old.at_bound is old.doubts[0].kind is None
    assert "Plain text." in str(old)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_in_a_terminal_and_not_in_a_log(is_terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "_PATIENCE", 0)
    fit.line(Spectrum(*truth(CUT)), CUT)
    assert "Fitting" in stream.getvalue() if is_terminal else stream.getvalue() == ""


def test_detunings_typed_in_megahertz():
    frequency, p = truth(CUT)
    data = Spectrum((frequency - 5e9) / 1e6, p)
    with pytest.raises(fit.FitError, match="frequency must be in Hz"):
        fit.line(data, CUT, width=WIDTH, area=None)
    with pytest.warns(fit.FitWarning, match="unit='MHz'"):
        fit.line(data, CUT)
    assert not fit.line(Spectrum(data.frequency, p, unit="Hz"), CUT).doubts
