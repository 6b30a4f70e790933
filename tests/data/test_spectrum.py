import numpy as np
import pytest

from lorentz import spectrum

ROWS = [("4990.5", "0.125"), ("4995.25", "0.5"), ("5000", "0.96"), ("5004.75", "0.0")]
HERTZ, PROBABILITY = [4990.5e6, 4995.25e6, 5000e6, 5004.75e6], [0.125, 0.5, 0.96, 0.0]


def text(header="frequency_mhz,probability", row="{f},{p}", rows=ROWS):
    lines = [
        row.format(f=f, p=p, n=n, pc=f"{100 * float(p):g}", ghz=float(f) / 1000)
        for n, (f, p) in enumerate(rows, 1)
    ]
    return "\n".join([header, *lines]) + "\n"


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        path = tmp_path / "line.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return spectrum.read(path, **options)

    return from_content


SAME = {
    "clean": text(),
    "semicolons": text("Frequenz (MHz);Population", "{f};{p}").replace(".", ","),
    "tabs": text("Freq (MHz)\tP", "{f}\t{p}"),
    "spaces": text("Freq (MHz) Transition probability", "  {f}   {p}"),
    "spaces and decimal commas": text("f/MHz p", "{f} {p}").replace(".", ","),
    "quoted decimal commas": text(row='"{f}","{p}"').replace(".", ","),
    "utf-8 mark": text().encode("utf-8-sig"),
    "utf-16": text().replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "code page": text("Fréquence [MHz],Probabilité").encode("cp1252"),
    "MATLAB comment": text("% a title\n%P,freq_MHz", "{p},{f}"),
    "MATLAB comment with spaces": text("% freq_MHz P", "{f} {p}"),
    "settings": text("freq_mhz,excitation_amplitude,P (mW),mean,delta_p", "{f},0.3,0.2,{p},0.01"),
    "a second frequency": text("readout_freq_ghz,Frequency (MHz),p1", "7.1,{f},{p}"),
    "names like units, under a title": "Qubit 3\n" + text("V;f/MHz", "{p};{f}"),
    "names like units, with spaces": "Qubit 3\n" + text("x (MHz) counts", "{f} {p}"),
    "an index called i": text("i,freq_mhz,Q", "{n},{f},{p}"),
    "a fixed amplitude beside a phase": text("amp,freq_mhz,phase", "0.3,{f},{p}"),
    "old Mac": text().replace("\n", "\r"),
    "title": "Frequency sweep, qubit 3\nshots,1000\n\n# cold\n" + text(),
    "separator line": "sep=,\n" + text(),
    "header in a comment": text("# frequency_mhz probability", "{f} {p}"),
    "empty rows": text(row="{f},{p}\n\n,"),
    "padded": text("Freq [M Hz], P", "{f}, {p}").replace("4990.5", "4990.500"),
    "padded integers": text(
        row="{f}, {p}", rows=[(f"{h:.0f}", p) for h, p in zip(HERTZ, PROBABILITY, strict=True)]
    ).replace("mhz", "hz"),
    "capitals": text().upper(),
    "swapped": text("probability,detuning [MHz]", "{p},{f}"),
    "index": text(",frequency_mhz,probability", "{n},{f},{p}"),
    "hash index": text("#,frequency_mhz,probability", "{n},{f},{p}"),
    "R index": text('"frequency_mhz" "probability"', '"{n}" {f} {p}'),
    "extras": text("Rabi freq (MHz),FreqMHz,P_err,P1,note", "3,{f},0.01,{p},ok"),
    "descending": text(rows=ROWS[::-1]),
    "percent header": text("frequency_mhz,Probability (%)", "{f},{pc}"),
    "percent cells": text(row="{f},{pc} %"),
    "units row": text("frequency,probability\nMHz,%", "{f},{pc}"),
    "a dash for a unit": text("frequency,probability\nMHz,-"),
    "dashes in brackets": text("n\tfrequency\tsignal\n[-]\t[MHz]\t[–]", "{n}\t{f}\t{p}"),
    "a dash between spaces": text("frequency P\nMHz -", "{f} {p}"),
    "a word for a unit": text("frequency;signal\nMHz;arb. units", "{f};{p}"),
    "a reading called amplitude": text("freq_mhz,amplitude"),
    "a note and a constant": text("freq_mhz,note,mean,temperature", "{f},ok,{p},0.02"),
    "gigahertz": text("frequency_ghz,probability", "{ghz},{p}"),
    "exponents": text("frequency_hz,probability", "{f}E+06,{p}"),
    "thousands": text(row='"{f}",{p}').replace('"4', '"4,').replace('"5000', '"5,000.0'),
}


@pytest.mark.parametrize("name", SAME)
def test_saved_forms_give_the_same_numbers(read, name):
    result = read(SAME[name])
    assert result.frequency.tolist() == HERTZ
    assert result.probability.tolist() == PROBABILITY


def test_unit_argument(read):
    for content in text("frequency,probability"), text(""), text("A title", "{p} {f}"), text():
        assert read(content, unit="mhz").frequency.tolist() == HERTZ


def test_repeated_sweep_keeps_every_row(read):
    for content in text(rows=ROWS + ROWS[::-1]), text() + text():
        assert read(content).frequency.tolist() == sorted(2 * HERTZ)


BINS = "0,6\n1,15\n2,24\n3,9\n"
SCAN = [(f"{4990 + 2.5 * i}", f"{0.1 + i / 20:g}") for i in range(8)]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (text("", "{f},{p},0.01,80", SCAN), "\n# histogram\n" + BINS * 5),
        (text("f_mhz,p,err", "{f},{p},0.01", SCAN), "\n5001,0.2\n5003,0.3\n"),
        (text("f_mhz,p,err", "{f},{p},0.01", SCAN), "Histogram\n" + BINS.replace("\n", ",\n")),
        (text(rows=SCAN), "\n" + BINS),
        (text(rows=SCAN), "\n-0.5,0.25\n0.5,0.75\n"),
        (text(rows=SCAN), "\ncentre,width\n5000,0.3\n"),
        (text(rows=SCAN), "# frequency_mhz,fit\n" + text("", rows=SCAN)),
        (text(rows=SCAN), "\n5001,0.2,3\n5003,0.3,4\n"),
    ],
    ids=["longer", "narrower", "padded", "bins", "far", "named", "fitted curve", "wider"],
)
def test_a_second_table_is_passed_over_with_a_warning(read, first, second):
    for separator in ",\t ":
        with pytest.warns(UserWarning, match="Another table starts on line 1[012],"):
            result = read((first + second).replace(",", separator), unit="MHz", columns=(0, 1))
        assert result.signal.tolist() == [float(p) for _, p in SCAN]


@pytest.mark.parametrize(
    "more",
    ["5100,0.5,ok\n5101,0.25,ok\n", "9000,0\n9001,1\n", "# frequency up\n4991,0.5\n4992,0.5\n"],
)
def test_the_sweeps_of_one_table_may_stand_apart(read, more):
    assert read(text("f_mhz,p,note", rows=SCAN) + "\n" + more).signal.size == 10


@pytest.mark.parametrize("top", [[-3, -2, -1], [0, 0.5, 1.5]])
def test_counts_at_whole_frequencies_are_no_histogram(read, top):
    content = text("f_mhz,counts", rows=[(f, 7) for f in top]) + "\n" + BINS
    assert read(content).signal.size == 7


@pytest.mark.parametrize("rows", [text("", rows=SCAN), text("", "1{f},{p},", SCAN)])
def test_a_later_sweep_may_lack_its_errors(read, rows):
    with pytest.warns(UserWarning, match="'err' is not used"):
        assert read(text("f_mhz,p,err", "{f},{p},0.01", SCAN) + rows).signal.size == 16


def test_names_without_a_frequency_still_mark_the_errors_and_shots(read):
    content = text(",yval,xval,yerr,shots,note", "{n},{p},{f},0.01,500,ok", SCAN)
    result = read(content, unit="MHz")
    assert (result.frequency[1], result.signal[1]) == (4992.5e6, 0.15)
    assert (result.error[1], result.shots[1]) == (0.01, 500)
    with pytest.raises(ValueError, match="'xval' names no clear unit"):
        read(content)


def test_unmarked_percentages_are_announced(read):
    with pytest.warns(UserWarning, match="read as percent"):
        assert read(text(row="{f},{pc}")).probability.tolist() == PROBABILITY


@pytest.mark.parametrize(
    ("content", "unit", "message"),
    [
        (text("frequency,probability"), None, "no clear unit.*unit='MHz'"),
        (text("frequency (mHz),probability"), None, "no clear unit"),
        (text(), "GHz", "unit must agree"),
        (text(), "rpm", "unit must be Hz"),
        (text("detuning (rad/s),probability"), "Hz", "angular"),
        (text("frequency (1e6 Hz),probability"), None, "factor"),
        (text("freq_mhz,p0,p1", "{f},{p},{p}"), None, "any of 'p0', 'p1'"),
        (text().replace("0.5\n", "oops\n"), None, "line 3: the signal .* 'oops'"),
        (text("").replace("0.125", "x"), "MHz", "line 2: the signal"),
        (text().replace("0.96", "96"), None, "line 4: the probability must be from 0 to 1"),
        (text().replace("0.96", "0.9%"), None, "line 2: .* has no '%'"),
        (text().replace("0.96", "0,96"), None, "line 4 must have 2 cells"),
        (text() + "mean,0.4\n", None, "line 6: the frequency"),
        (text() + text("frequency_ghz,probability"), None, "line 6 starts a table"),
        ("4980,0.1\n" + text(), None, "line 1 holds numbers above"),
        ("f_mhz\tp (%)\n4,990\t12\n4,995\t50\n", None, "line 2: .* could be"),
        ("0.1,0.2\n0.3,0.4\n", "MHz", "no names that tell"),
        (text().replace("0.96", "\x1b[2J"), None, r"'\\x1b\[2J'"),
        ("", None, "no row with two numbers"),
        (b"PK\x03\x04" + bytes(50), None, "workbook.*CSV"),
        (b"\x89HDF\r\n\x1a\n" + bytes(6_000_000), None, "HDF5.*h5py.*recipe"),
        (b"MATLAB 7.3".ljust(512) + b"\x89HDF\r\n\x1a\n", None, "HDF5"),
        (text("", "{f} {p} 0.1 0"), "MHz", "4 columns have no names.*columns="),
        (b"\x89PNG\x00\x01\x02\x03", None, "not text"),
        (b"1,0\n" * 1_300_000, None, "at most 5 MB"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_messages(read, content, unit, message):
    with pytest.raises(ValueError, match=message):
        read(content, unit=unit)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("drive (GHz),IF frequency (MHz),p1", "{ghz},{n},{p}", "exactly one column must be the fr"),
        ("f01_ghz,drive_mhz,p1", "5,{f},{p}", "exactly one column must be the frequency"),
        ("freq_mhz,left,right", "{f},{p},{pc}", "any of 'left', 'right'.*columns="),
    ],
)
def test_columns_that_could_mislead_are_refused(read, header, row, message):
    with pytest.raises(ValueError, match=message):
        read(text(header, row))


def test_doubtful_columns_are_read_with_a_warning(read):
    with pytest.warns(UserWarning, match="'amp' changes"):
        assert read(text("amp,freq_mhz,prob", "{n},{f},{p}", ROWS * 2)).frequency.size == 8
    with pytest.warns(UserWarning, match="never exceeds 1"):
        assert read(text("freq_mhz,P (%)")).probability.max() == 0.0096


@pytest.mark.parametrize("cell", ["", "nan", "NaN", "NA", "#N/A", "#DIV/0!", "-", "None", "inf"])
@pytest.mark.parametrize("row", [0, 2, 3])
def test_missing_point_is_passed_over_and_its_line_given(read, cell, row):
    for gap in (ROWS[row][0], cell), (cell, ROWS[row][1]):
        rows = [",".join(gap if n == row else pair) for n, pair in enumerate(ROWS)]
        with pytest.warns(UserWarning, match=f"1 of 4 points .* line {row + 2}"):
            result = read("\n".join(["freq_mhz,probability", *rows]))
        assert result.frequency.tolist() == HERTZ[:row] + HERTZ[row + 1 :]
        assert result.probability.tolist() == PROBABILITY[:row] + PROBABILITY[row + 1 :]


def table(header, *columns):
    rows = (",".join(f"{value:.12g}" for value in row) for row in np.broadcast(*columns))
    return "\n".join([header, *rows])


SWEEP = np.linspace(-4, 4, 21)
PEAK = 1 / (1 + SWEEP**2)


@pytest.mark.parametrize(
    ("name", "values", "is_probability"),
    [
        ("Signal (mV)", 3 - 7 * PEAK, False),
        ("signal", 0.1 + 0.2 * PEAK, False),
        ("fluorescence", 1.2 - 0.1 * PEAK, False),
        ("excited counts", np.round(90 * PEAK), False),
        ("population (a.u.)", 40 * PEAK, False),
        ("probability", 1.14 * PEAK - 0.1, True),
    ],
)
def test_any_signal_is_read_as_it_stands(read, name, values, is_probability):
    result = read(table(f"detuning_mhz,{name}", SWEEP, values))
    assert result.signal == pytest.approx(values)
    assert result.is_probability is is_probability


def test_two_columns_without_names_are_told_apart_by_the_sweep(read):
    for sweep in SWEEP, 0.5 + SWEEP / 10:
        for columns in (sweep, 900 * PEAK), (900 * PEAK, sweep):
            assert read(table("", *columns), unit="Hz").frequency == pytest.approx(sweep)


@pytest.mark.parametrize("angle", [0, 1, np.pi / 2, -2.5])
def test_complex_signal_is_projected_on_its_main_axis(read, angle):
    iq = 2 - 1j + 0.7 * PEAK * np.exp(1j * angle)
    size, phase = abs(iq), np.angle(iq)
    files = [
        read(table("f_mhz,Q (V),I (V)", SWEEP, iq.imag, iq.real)),
        read(table("f_mhz,Re(S21),Im(S21)", SWEEP, iq.real, iq.imag)),
        read(table("f_mhz,Magnitude0 (V),Phase0 (deg)", SWEEP, size, np.degrees(phase))),
        read(table("f_mhz,amplitude (dB),phase_rad", SWEEP, 20 * np.log10(size), phase)),
        read(table("f_mhz,a,I,Q", SWEEP, 1, iq.real, iq.imag), columns=(0, "I", "Q")),
        read(table("f_mhz,a,b", SWEEP, iq.real, iq.imag), columns={"frequency": 0, "i": 1, "q": 2}),
    ]
    with pytest.warns(UserWarning, match="read in degrees"):
        files.append(read(table("f_mhz,mag,phase", SWEEP, size, np.degrees(phase) + 360)))
    for result in *files, spectrum.Spectrum(SWEEP, iq):
        assert result.iq == pytest.approx(iq)
        assert result.signal - result.signal.mean() == pytest.approx(0.7 * (PEAK - PEAK.mean()))
        assert not result.is_probability


def test_errors_and_shots_follow_their_points(read):
    error, down = 0.01 + PEAK / 50 + SWEEP / 1000, slice(None, None, -1)
    for header, scale in ("f_mhz,P1,P_err", 1), ("f_mhz,Signal,Error", 1), ("f_mhz,P (%),std", 100):
        result = read(table(header, SWEEP[down], scale * PEAK[down], scale * error[down]))
        assert result.error == pytest.approx(error)
    for other in "freq_err", "p0_err":
        assert read(table(f"f_mhz,p1,{other}", SWEEP, PEAK, error)).error is None
    result = read(table("f_mhz,n_excited,n_shots", SWEEP, np.round(200 * PEAK), 200))
    assert result.probability == pytest.approx(PEAK, abs=0.0025)
    assert result.is_probability and set(result.shots) == {200}


def test_shots_may_be_grouped_in_thousands(read):
    english = text("f_mhz;p;shots", "{f};{p};1,000")
    for content in english, english.translate(str.maketrans(".,", ",.")):
        assert set(read(content).shots) == {1000}


def test_flawed_errors_cost_no_points(read):
    with pytest.warns(UserWarning, match="'err' is not used"):
        result = read(text("freq_mhz,p,err", "{f},{p},n/a"))
    assert result.error is None and result.frequency.size == 4
    assert read(text("freq_mhz,p,err", "{f},{p},{p}")).error.tolist() == [0.125, 0.5, 0.96, 0.125]


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("a,x,b,y", ("x", "y")),
        ("a,X (MHz),b,Y", ["x", 3]),
        ("a,x,b,y\n-,MHz,-,-", ("x", "y")),
        ("a,x,b,y", (1, -1)),
        ("#", (1, 3)),
        ("p0,f01_mhz,freq_mhz,p1", {"signal": "p1", "frequency": "f01_mhz"}),
    ],
)
def test_columns_are_chosen_by_name_or_position(read, header, columns):
    result = read(text(header, "0.3,{f},7,{p}"), unit="MHz", columns=columns)
    assert (result.frequency.tolist(), result.probability.tolist()) == (HERTZ, PROBABILITY)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("freq_mhz", "columns must give the frequency and signal.*got 'freq_mhz'"),
        ((0,), "columns must give"),
        ((0, 1.0), "columns must give"),
        ({"frequency": 0, "i": 1}, "columns must give"),
        ((0, 3), "positions from 0 to 2, got 3"),
        ((0, "c"), "'freq_mhz', 'a', 'b'.*got 'c'"),
        ((1, "a"), "each column once"),
        ((0, 1, 2), "last two entries.*'i': 1"),
    ],
)
def test_bad_columns(read, columns, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read(text("freq_mhz,a,b", "{f},{p},{p}"), columns=columns)
