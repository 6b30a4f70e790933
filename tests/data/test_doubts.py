"""Each kind of fault that a real line has, simulated: the fit is right, or says what is wrong."""

import re
import warnings

import numpy as np
import pytest

import lorentz
from benchmarks import fits
from lorentz import bloch, fit
from lorentz.spectrum import Spectrum

T, RECTANGLE = 40e-9, lorentz.Rectangular()
CUT, LOW = lorentz.Lorentzian().cut(0.01), lorentz.Lorentzian(0.5).cut(0.0005)
SWEEP = np.linspace(-12e6, 12e6, 101)


def excited(frequency, pulse=CUT, turns=1, width=T, **real):
    alpha, delta = pulse.alpha(turns * np.pi), -2 * np.pi * width * frequency
    return bloch.probability(alpha, delta, pulse, **real)


def measured(p, frequency=SWEEP, noise=0.01, seed=0, **options):
    signal = np.random.default_rng(seed).normal(0.05 + 0.9 * p, noise)
    return Spectrum(frequency, signal, **options)


def doubtful(*arguments, **options):
    with pytest.warns(fit.FitWarning) as caught:
        line = fit.line(*arguments, **options)
    assert [str(warning.message) for warning in caught] == list(line.doubts)
    return line, {doubt.kind: doubt for doubt in line.doubts}


def doubts(*arguments, **options):
    return " ".join(doubtful(*arguments, **options)[0].doubts)


def assert_right(line, **truth):
    for name, value in truth.items():
        error = getattr(line, f"{name}_error")
        assert abs(getattr(line, name) - value) < 4 * error < np.inf, name


def test_a_stark_shift_is_named_and_can_be_fitted():
    pulse, width, stark = lorentz.Lorentzian(0.5).cut(0.5), 50e-9, 3e-9
    frequency = np.linspace(-25e6, 25e6, 101)
    p = excited(frequency, pulse, 7, width, stark=stark / (2 * np.pi * width))
    data = measured(p, frequency)
    assert "Stark shift" in doubts(data, pulse, area=7 * np.pi)
    line = fit.line(data, pulse, area=7 * np.pi, stark=None)
    assert_right(line, resonance=0, stark=stark, width=width)
    assert line.stark_error < stark / 5
    assert_right(fit.line(data, pulse, area=7 * np.pi, stark=stark), resonance=0)


def test_dephasing_can_be_held_or_fitted():
    t1, t2 = 3e-6, 0.8e-6
    data = measured(excited(SWEEP, turns=5, t1=t1 / T, t2=t2 / T), noise=0.003)
    assert "t2=None" in doubts(data, CUT, area=5 * np.pi, width=T)
    assert_right(fit.line(data, CUT, area=5 * np.pi, t1=t1, t2=t2), width=T)
    assert_right(fit.line(data, CUT, area=5 * np.pi, width=T, t1=t1, t2=None), t2=t2)
    with pytest.warns(UserWarning, match="hardly determine t1"):  # it acts much as the contrast
        assert_right(fit.line(data, CUT, area=5 * np.pi, width=T, t1=None, t2=t2), t1=t1)


def test_a_coarse_sweep_over_a_ripple_finds_the_valley_or_says_so():
    frequency, warned = np.linspace(-2.5e6, 2.5e6, 41), 0
    p = excited(frequency, LOW, width=4e-9)
    for seed in range(8):
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            line = fit.line(measured(p, frequency, 0.015, seed), LOW)
        if "Several values of T" in " ".join(line.doubts):
            warned += 1
        else:
            assert_right(line, width=4e-9)
    assert warned


@pytest.mark.parametrize("points", [45, 101])
@pytest.mark.parametrize("period", [1.7e6, 2.5e6, 4e6])
def test_fringes(points, period):
    frequency = np.linspace(-14e6, 14e6, points)
    p = excited(frequency, width=15e-9) * np.cos(np.pi * frequency / period) ** 2
    doubt = doubtful(measured(p, frequency), CUT)[1]["fringes"]
    assert float(re.search(r"(\S+) MHz apart", doubt)[1]) == pytest.approx(period / 1e6, rel=0.05)


def test_a_weak_ripple_is_given_its_period():
    data = measured(excited(SWEEP) + 0.015 * np.sin(2 * np.pi * SWEEP / 1.1e6))
    period = re.search(r"fringes (\S+) MHz apart", doubts(data, CUT))[1]
    assert float(period) == pytest.approx(1.1, abs=0.02)


@pytest.mark.parametrize("gap", [4e6, 12e6])
def test_a_second_line(gap):
    p = (excited(SWEEP - gap / 2) + 0.8 * excited(SWEEP + gap / 2)) / 1.4
    assert "two" in doubts(measured(p), CUT).lower()


def test_a_stray_point():
    assert "4.8 MHz is a stray" in doubts(measured(excited(SWEEP) + 0.2 * (SWEEP == 4.8e6)), CUT)


def test_a_sloping_baseline():
    assert "baseline slopes" in doubts(measured(0.8 * excited(SWEEP) + 3e-9 * SWEEP + 0.05), CUT)


def test_stated_errors_and_shots_are_used():
    p = excited(SWEEP)
    assert "times the stated errors" in doubts(measured(p, noise=0.02, error=0.005), CUT)
    assert "times the stated errors" in doubts(measured(p, noise=0.02, shots=20_000), CUT)
    error = np.where(np.arange(SWEEP.size) % 2, 0.1, 0.002)
    weighed = fit.line(measured(p, noise=error, error=error), CUT)
    assert_right(weighed, resonance=0, width=T)
    assert weighed.width_error < fit.line(measured(p), CUT).width_error / 2


def test_an_impossible_offset_matters_only_for_a_probability():
    p = excited(SWEEP) - 0.2
    assert "no probability can be" in doubts(measured(p), CUT)
    assert_right(fit.line(measured(p, is_probability=False), CUT), offset=-0.13)


def test_a_distorted_pulse_is_fitted_as_it_was_played():
    smooth, width = lorentz.Lorentzian(0.6, window=78), 7e-9
    played = lorentz.Sampled(np.maximum(smooth(np.arange(-78, 78, 0.25) + 0.125) - 0.0075, 0), 78)
    frequency = np.linspace(-20e6, 20e6, 81)
    data = measured(excited(frequency, played, width=width), frequency, 0.005)
    assert "Sampled" in doubts(data, smooth)
    assert_right(fit.line(data, played), width=width)


def test_with_the_width_held_the_area_and_the_linewidth_come_out():
    line = fit.line(measured(excited(SWEEP, turns=4.9), noise=0.005), CUT, area=None, width=T)
    linewidth = lorentz.half_width(CUT.alpha(4.9 * np.pi), CUT) / (np.pi * T)
    assert_right(line, area=4.9 * np.pi, linewidth=linewidth)
    assert (line.width, line.width_error) == (T, 0)
    assert "MHz (FWHM)" in str(line) and "40 ns (held)" in str(line)


def test_a_narrow_dip_in_a_wide_sweep():
    frequency, pulse = np.linspace(0, 100e6, 1000), lorentz.Rectangular()
    p = 0.7 - 0.3 * excited(frequency - 40.1e6, pulse, width=0.9e-6)
    assert_right(fit.line(measured(p, frequency), pulse), resonance=40.1e6, width=0.9e-6)


@pytest.mark.parametrize("scale", [1e-6, -3e4, 2e-3 * np.exp(2j)])
def test_any_signal(scale):
    signal = scale * measured(excited(SWEEP)).signal + abs(scale) * 5
    assert_right(fit.line(Spectrum(SWEEP, signal), CUT), resonance=0, width=T)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"width": 40}, "width must be T in seconds"),
        ({"width": -T}, "width must be positive"),
        ({"t1": 1e-6, "t2": 3e-6}, r"t2 must be at most 2 \* t1"),
        ({"stark": np.nan}, "stark must be finite"),
        ({"anharmonicity": np.nan}, "anharmonicity must be finite"),
        ({"anharmonicity": 0}, "anharmonicity must be in Hz"),
        ({"anharmonicity": -333}, "anharmonicity must be in Hz"),
    ],
)
def test_bad_choices(options, message):
    with pytest.raises(ValueError, match=message):
        fit.line(measured(excited(SWEEP)), CUT, **options)


def test_repeats_show_a_misfit_that_has_no_pattern():
    frozen = np.random.default_rng(1).normal(0, 0.015, SWEEP.size)
    data = measured(np.tile(excited(SWEEP) + frozen, 4), np.tile(SWEEP, 4))
    assert "times the scatter of repeated points" in doubts(data, CUT)


def test_one_fringe_taken_for_the_line_is_noisier_than_the_wings():
    frequency = np.linspace(-14e6, 14e6, 45)
    p = excited(frequency, width=35e-9) * np.cos(np.pi * frequency / 2.5e6) ** 2
    assert (
        "times the noise far from the line" in doubtful(measured(p, frequency), CUT)[1]["fringes"]
    )


def test_errors_that_are_the_spread_of_single_shots():
    p = np.random.default_rng(0).binomial(900, 0.05 + 0.9 * excited(SWEEP)) / 900
    doubt = doubtful(Spectrum(SWEEP, p, np.sqrt(p * (1 - p))), CUT)[1]["errors_too_large"]
    assert float(re.search(r"(\S+) times", doubt)[1]) == pytest.approx(30, rel=0.2)


def test_a_perfect_readout_is_on_its_bounds_and_draws_no_doubt():
    frequency, rng, ends = 8 * SWEEP, np.random.default_rng(0), set()
    for _ in range(4):
        data = Spectrum(frequency, rng.binomial(200, excited(frequency)) / 200, shots=200)
        line = fit.line(data, CUT)
        assert 0 <= line.offset < line.offset + line.contrast <= 1 + 1e-12
        ends |= set(line.at_bound)
    assert ends == {"offset", "contrast"}


@pytest.mark.parametrize(
    "pulse", [CUT, RECTANGLE, lorentz.Sech()], ids=["cut", "rectangle", "sech"]
)
@pytest.mark.parametrize(("turns", "scale"), [(0.15, 1), (0.4, 1), (0.4, 300)])
def test_a_weak_pulse_gives_its_resonance_and_linewidth(pulse, turns, scale):
    alpha = pulse.alpha(turns * np.pi)
    p = 0.05 + 0.9 * lorentz.probability(alpha, 2 * np.pi * T * SWEEP, pulse)
    data = Spectrum(SWEEP, scale * np.random.default_rng(0).normal(p, 0.02 * np.ptp(p)))
    line, found = doubtful(data, pulse, width=T, area=None)
    assert_right(line, resonance=0)
    linewidth = lorentz.half_width(alpha, pulse) / (np.pi * T)
    assert line.linewidth == pytest.approx(linewidth, rel=1e-9, abs=4 * line.linewidth_error)
    assert line.area < np.pi and line.linewidth_error < line.linewidth / 10
    assert found["area_bounded"].about == ("area", "contrast")
    assert scale > 1 or line.offset + line.contrast <= 1 + 1e-12


def test_short_scans_of_counts_stay_positive_and_name_a_rival_resonance():
    frequency, named = np.linspace(-16e6, 16e6, 12), 0
    for seed in range(8):
        counts = np.random.default_rng(seed).poisson(25 - 22 * excited(frequency, RECTANGLE))
        with warnings.catch_warnings(action="ignore", category=fit.FitWarning):
            line = fit.line(
                Spectrum(frequency, counts, np.sqrt(counts)), RECTANGLE, width=T, area=None
            )
        assert min(line.offset, line.offset + line.contrast) >= -1e-9
        if any(d.kind == "rivals" and d.about[0] == "resonance" for d in line.doubts):
            assert "disagree on the resonance (" in " ".join(line.doubts)
            named += 1
        else:
            assert_right(line, resonance=0)
    assert named


def test_errors_that_are_roots_of_the_counts_do_not_drag_the_fit_down():
    frequency = np.linspace(-30e6, 30e6, 1000)
    counts = np.random.default_rng(0).poisson(12 + 30 * excited(frequency))
    assert_right(fit.line(Spectrum(frequency, counts, np.sqrt(counts)), CUT), offset=12)


def test_a_saturated_line_is_named_and_its_advice_works():
    width, t1, t2, rabi = 30e-6, 8e-6, 3e-6, 2 * np.pi * 1.5e6
    saturation = rabi**2 * t1 * t2  # the steady state of the Bloch equations
    p = saturation / 2 / (1 + saturation + (2 * np.pi * SWEEP * t2) ** 2)
    data, linewidth = measured(p, noise=0.005), np.sqrt(1 + saturation) / (np.pi * t2)
    doubt = doubtful(data, RECTANGLE)[1]["saturated"]
    assert float(re.search(r"(\S+) MHz wide", doubt)[1]) == pytest.approx(linewidth / 1e6, rel=0.02)
    assert "two" not in doubt.lower() and "reflection" not in doubt
    line = fit.line(data, RECTANGLE, width=width, t1=t1, t2=t2, area=None)
    assert_right(line, resonance=0, area=2 * rabi * width, linewidth=linewidth, contrast=0.9)


def test_relaxation_does_not_hide_the_area():
    t1, t2 = 2e-6, 0.3e-6
    data = measured(excited(SWEEP, turns=7, t1=t1 / T, t2=t2 / T), noise=0.002)
    assert_right(fit.line(data, CUT, width=T, area=None, t1=t1, t2=t2), area=7 * np.pi)


def test_a_t2_that_ends_on_twice_t1_is_a_bound():
    data = measured(excited(SWEEP, turns=5, t1=2e-6 / T), noise=0.003)
    line, found = doubtful(data, CUT, area=5 * np.pi, width=T, t1=1.6e-6, t2=None)
    assert line.t2 == pytest.approx(3.2e-6) and "t2" in line.at_bound
    assert "T₂ ends on 2T₁" in found["bound"] and "(on a bound)" in str(line)


@pytest.mark.parametrize("kind", fits.CLASSES)
@pytest.mark.slow
def test_a_quick_part_of_the_calibration(kind):
    trials = (fits.draw(seed, kind) for seed in range(12))
    outcomes = [fits.attempt(trial) for trial in trials if trial.options["area"] is not None]
    # Refusing all, or doubting all, would pass the rest. Only too much scatter earns a doubt.
    assert any(not o.refused and o.warned == (kind == "scatter") for o in outcomes)
    assert not any(outcome.is_confidently_wrong for outcome in outcomes)
    assert not any(o.warned or o.refused for o in outcomes if o.trial.is_well_measured)


@pytest.mark.parametrize(
    ("seed", "kind"), [(100_304, "ordinary"), (100_066, "weak"), (100_201, "weak")]
)
def test_errors_cover_a_valley_that_is_wider_than_its_curvature(seed, kind):
    """A valley in the area with a steep wall, and two in T with the dips of a ripple."""
    trial = fits.draw(seed, kind)
    with warnings.catch_warnings(action="ignore", category=fit.FitWarning):
        line = fit.line(trial.data, trial.pulse, **trial.options)
    assert abs(line.linewidth - trial.truth["linewidth"]) < 4 * line.linewidth_error
