"""The upload form without a browser. tests/book/test_form.py chooses real files in one."""

import html
import json
import re

import numpy as np
import pytest

import lorentz
from lorentz import fit, spectrum
from lorentz.upload import Form
from lorentz.upload.analysis import analyse
from lorentz.upload.settings import LABELS, Settings

PULSE, T = lorentz.Lorentzian().cut(0.001), 25e-9


def table(turns):
    frequency, turns = (a.ravel() for a in np.meshgrid(np.linspace(95, 105, 40), turns))
    delta = 2 * np.pi * T * 1e6 * (100.25 - frequency)
    p = lorentz.probability(PULSE.alpha(turns * np.pi), delta, PULSE)
    p = np.random.default_rng(0).binomial(2000, 0.05 + 0.9 * p) / 2000
    rows = (f"{f:.6f},{a:g},{b}" for f, a, b in zip(frequency, turns / 10, p, strict=True))
    return "\n".join(["frequency_mhz,drive,probability", *rows]).encode()


def shown(form):
    return "".join(output["data"]["text/html"] for output in form.output.outputs)


def report(content, **fields):
    """What the form says of a file, on one line. It must hold no Python."""
    form = Form()
    for name, value in fields.items():
        form.fields[name].value = value
    form.load("mine.csv", content)
    text = " ".join(html.unescape(re.search(r"<pre.*?>(.*?)</pre>", shown(form), re.S)[1]).split())
    assert not re.search(r"\w=|read_map|None|Sampled|Spectrum", text), text
    return text


@pytest.fixture
def no_picture(monkeypatch):
    """Drawing takes longer than the fit, and has its own tests."""
    for result in fit.Line, fit.Map:
        monkeypatch.setattr(result, "plot", lambda *_: None)
    monkeypatch.setattr(lorentz.explorer, "show", lambda _: lorentz.explorer.Page("<svg>", ""))


@pytest.mark.parametrize(
    "fields",
    [
        {"cut": "0,1", "width": "25", "area": "3"},
        {"cut": "0.1", "length": "1580.348", "area": "3"},
        {"cut": "", "width": "25", "length": "1580.348", "area": "", "rabi": "19.49101"},
    ],
)
def test_laboratory_units_describe_one_pulse(fields):
    options = Settings(**fields, t1="30", t2="fit").for_fit(is_map=False)
    assert options["pulse"].window == pytest.approx(np.sqrt(999))
    assert options["width"] == pytest.approx(T, rel=1e-6, abs=0)
    assert options["area"] == pytest.approx(3 * np.pi, rel=1e-5)
    assert (options["t1"], options["t2"]) == (pytest.approx(30e-6), None)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"width": "-3"}, r"T \(ns\) must be a positive number, or empty, got '-3'"),
        ({"cut": "100"}, "must be below 100"),
        ({"width": "25", "length": "900"}, "Any two"),
        ({"rabi": "20", "width": "25"}, "empty the other"),
        ({"t1": "1", "t2": "3"}, "at most twice"),
        ({"cut": "", "stark": True}, "need a pulse that ends"),
        ({"cut": "", "anharmonicity": "200"}, "need a pulse that ends"),
        ({"anharmonicity": "-200"}, r"anharmonicity \(MHz\) must be a positive number"),
    ],
)
def test_fields_that_cannot_be_are_named(fields, message):
    with pytest.raises(ValueError, match=message):
        Settings(**fields).for_fit(is_map=False)


def test_a_line_is_reported_and_its_files_can_be_read_back(tmp_path):
    analysis = analyse("mine.csv", table([3]), Settings())
    assert "pulse      Lorentzian, power 1, cut at 0.1%\n" in analysis.report
    saved = json.loads(analysis.as_json(), parse_constant=pytest.fail)["fit"]
    linewidth = lorentz.half_width(PULSE.alpha(3 * np.pi), PULSE) / (np.pi * T)
    assert abs(saved["linewidth"] - linewidth) < 4 * saved["linewidth_error"] < linewidth / 10
    (tmp_path / "saved.csv").write_text(analysis.as_csv(), encoding="utf-8")
    again = spectrum.read(tmp_path / "saved.csv", columns=("frequency_hz", "signal"))
    assert again.signal == pytest.approx(analysis.data.signal)


@pytest.mark.parametrize(
    ("content", "fields", "field", "cure"),
    [
        (table([3]).replace(b"_mhz", b""), {}, "unit", "MHz"),
        (table([3]), {"unit": "GHz"}, "unit", "from the header"),
        (table([3]).partition(b"\n")[2], {"unit": "MHz"}, "columns", "0, 2"),
        (table([3]), {"columns": "0, 1, 2"}, "columns", "frequency: 0, signal: probability"),
        (re.sub(rb",drive|,0.3(?=,)", b"", table([3])), {"kind": "a map"}, "kind", "a line"),
        (table([3]), {"area": "3.4", "width": "25"}, "area", ""),
        (table([3]), {"width": "25e9"}, "width", "25"),
    ],
    ids=["no unit", "wrong unit", "no header", "roles", "no map", "wrong area", "wrong T"],
)
def test_advice_names_a_field_and_following_it_works(no_picture, content, fields, field, cure):
    assert f"“{LABELS[field]}”" in report(content, **fields)
    assert re.search(
        r"resonance 100\.2[45]\d* ± (?!.*doubt)", report(content, **fields | {field: cure})
    )


def test_a_pooled_map_and_an_hdf5_file_get_advice_in_the_forms_terms(no_picture):
    assert "Set “the file holds” to “a map”" in report(table([3, 3.01]), kind="a line")
    assert "Save it as CSV" in report(b"\x89HDF\r\n\x1a\n")


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"width": "25"}, "Lorentzian, power 1, cut at 0.1%, T = 25 ns"),
        ({"shape": "Gaussian", "cut": "0,5", "length": "90"}, "Gaussian, cut at 0,5%, 90 ns long"),
        ({"shape": "Rectangular", "power": "x", "width": "fit"}, "Rectangular"),
    ],
)
def test_the_pulse_is_described_as_it_was_typed(fields, text):
    assert Settings(**fields).description == text


def test_an_anharmonicity_is_typed_as_a_positive_number_and_held():
    frequency = np.linspace(90e6, 110e6, 41)
    alpha, delta = PULSE.alpha(3 * np.pi), 2 * np.pi * T * (100e6 - frequency)
    p = lorentz.bloch.probability(alpha, delta, PULSE, anharmonicity=-2 * np.pi * T * 200e6)
    rows = "f_hz,p\n" + "".join(f"{a},{b}\n" for a, b in zip(frequency, p, strict=True))
    analysis = analyse("mine.csv", rows.encode(), Settings(width="25", anharmonicity="200"))
    assert analysis.result.resonance == pytest.approx(100e6, abs=100)
    assert json.loads(analysis.as_json())["fit"]["anharmonicity"] == -200e6


def test_the_form_follows_its_fields_and_keeps_no_stale_fit(no_picture):
    form = Form()
    form.fields["width"].value = "25"
    form.load("map.csv", table(np.linspace(0.5, 4, 8)))
    assert isinstance(form.result, fit.Map) and "<svg" in shown(form)
    assert form.result.area(0.1) == pytest.approx(np.pi, rel=0.01)
    form.fields["cut"].value = "a tenth"
    assert form.result is None and "No fit: cut at (%)" in shown(form) and "<svg" not in shown(form)
    form.fields["cut"].value = "0.1"
    form.load("<b>.csv", b"1,2\n" * 2_000_000)
    assert form.result is None and "5 MB" in shown(form) and "&lt;b&gt;" in shown(form)
