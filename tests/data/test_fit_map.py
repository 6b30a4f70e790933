import numpy as np
import pytest
from five_levels import five_levels

import lorentz
from lorentz import bloch, fit
from lorentz.spectrum import ExcitationMap, Spectrum

PULSE, T, RESONANCE = lorentz.Lorentzian().cut(0.01), 40e-9, 5.0003e9
FREQUENCY, RABI = 5e9 + np.linspace(-6e6, 6e6, 41), np.linspace(0, 45e6, 30)[:, None]


def simulate(unit=1, baseline=0.05, t2=np.inf, stark=0):
    """A map whose amplitude is the Rabi frequency over `unit`."""
    alpha, delta = 2 * np.pi * T * RABI, 2 * np.pi * T * (RESONANCE - FREQUENCY)
    p = bloch.probability(alpha, delta, PULSE, t2=t2 / T, stark=stark / (2 * np.pi * T))
    signal = np.random.default_rng(0).normal(baseline + 0.8 * p, 0.02)
    return ExcitationMap(FREQUENCY, RABI / unit, signal)


def assert_right(result, **truth):
    for name, value in truth.items():
        error = getattr(result, f"{name}_error")
        assert abs(getattr(result, name) - value) < 4 * error < abs(value), name


@pytest.mark.parametrize("unit", [3.7e8, 1e-3])
def test_no_guess_is_needed_in_any_unit(unit):
    data = simulate(unit)
    result = fit.excitation_map(data, PULSE, width=T)
    assert_right(result, resonance=RESONANCE, gain=unit, contrast=0.8, offset=0.05)
    assert result.rms == pytest.approx(0.02, rel=0.1)
    assert np.std(data.signal - result(data.frequency, data.amplitude)) == pytest.approx(result.rms)


def test_a_real_qubit_with_a_drifting_baseline():
    baseline = np.random.default_rng(1).uniform(0.03, 0.15, RABI.shape)
    data, free = simulate(1e6, baseline, 3e-6, 2e-9), {"width": T, "t2": None, "stark": None}
    with pytest.warns(UserWarning, match="drift=True"):
        fit.excitation_map(data, PULSE, **free)
    news = []
    result = fit.excitation_map(data, PULSE, **free, drift=True, progress=news.append)
    assert_right(result, resonance=RESONANCE, gain=1e6, t2=3e-6, stark=2e-9)
    assert result.baselines == pytest.approx(baseline.ravel(), abs=0.015)
    assert any("refining" in text for text in news)
    assert "T₂" in str(result) and "π pulse" in str(result)


def test_a_shift_that_is_left_out_is_named():
    with pytest.warns(UserWarning, match="Stark shift"):
        fit.excitation_map(simulate(stark=2e-9), PULSE, width=T)


def test_the_width_can_be_free_and_the_linewidth_follows():
    result = fit.excitation_map(simulate(1e6), PULSE, width=None)
    assert_right(result, width=T, gain=1e6)
    alpha = PULSE.alpha(5 * np.pi)
    expected = lorentz.half_width(alpha, PULSE) / (np.pi * T)
    assert result.linewidth(alpha / (2e6 * np.pi * T)) == pytest.approx(expected, rel=0.03)


def test_refusals():
    data = simulate()
    with pytest.raises(TypeError, match="Fit a map with fit.excitation_map"):
        fit.line(data, PULSE)
    with pytest.raises(TypeError, match="data must come from spectrum.read_map"):
        fit.excitation_map(Spectrum(data.frequency, data.signal), PULSE, width=T)
    with pytest.raises(ValueError, match="at least two amplitudes"):
        fit.excitation_map(ExcitationMap(data.frequency, 1, data.signal), PULSE, width=T)
    noise = np.random.default_rng(0).normal(0.1, 0.02, data.signal.size)
    with pytest.raises(fit.FitError, match="no line"):
        fit.excitation_map(
            ExcitationMap(data.frequency, data.amplitude, noise),
            PULSE,
            width=T,
            bounds={"gain": (0, 2)},
        )


@pytest.mark.parametrize("width", [T, None])
def test_the_gain_can_be_bounded_or_held(width):
    data = simulate(1e6)
    held = fit.excitation_map(data, PULSE, width=width, bounds={"gain": (1e6, 1e6)})
    assert (held.gain, held.gain_error) == (1e6, 0)
    assert_right(held, resonance=RESONANCE, contrast=0.8)
    assert held.width == pytest.approx(T, rel=1e-3, abs=0)
    with pytest.warns(fit.FitWarning, match="The gain ends on its upper bound"):
        low = fit.excitation_map(data, PULSE, width=width, bounds={"gain": (0.5e6, 0.97e6)})
    assert low.gain == pytest.approx(0.97e6) and low.at_bound == ("gain",)


def test_a_transmon_up_to_a_third_of_its_anharmonicity():
    pulse, width, eta = lorentz.Lorentzian().cut(0.02), 20e-9, -200e6
    detuning, rabi = np.linspace(-9e6, 9e6, 11), np.linspace(0.1, 1, 9)[:, None] * -eta / 3
    phase = 2 * np.pi * width
    p = five_levels(phase * rabi, -phase * detuning, pulse, phase * eta)
    signal = np.random.default_rng(0).normal(0.05 + 0.9 * p, 0.005)
    data = ExcitationMap(5e9 + detuning, rabi / 1e6, signal)
    result = fit.excitation_map(data, pulse, width=width, anharmonicity=eta)
    assert_right(result, gain=1e6, resonance=5e9, contrast=0.9)
    assert result.rms == pytest.approx(0.005, rel=0.2) and result.anharmonicity == eta
    assert np.std(data.signal - result(data.frequency, data.amplitude)) == pytest.approx(
        result.rms, rel=1e-3
    )


def test_a_line_out_of_the_transmon_models_range_is_doubted():
    pulse, width, eta = lorentz.Rectangular(), 3e-9, -200e6
    detuning, phase = np.linspace(-150e6, 100e6, 21), 2 * np.pi * width
    p = five_levels(pulse.alpha(np.pi), -phase * detuning, pulse, phase * eta)
    with pytest.warns(fit.FitWarning):
        line = fit.line(Spectrum(5e9 + detuning, p), pulse, width=width, anharmonicity=eta)
    assert line.doubts[0].kind == "anharmonicity"
