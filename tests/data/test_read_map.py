import re

import numpy as np
import pytest
from helpers import source

from lorentz import spectrum

MHZ, DRIVE = np.linspace(-3, 3, 7), np.array([0.25, 0.5, 0.75, 1])
SIGNAL = np.random.default_rng(0).uniform(size=(4, 7)).round(4)  # one row an amplitude
POINTS = [(f, a, SIGNAL[i, j]) for i, a in enumerate(DRIVE) for j, f in enumerate(MHZ)]


def long(header="detuning_mhz,drive,probability", row="{f},{a},{p}", points=POINTS):
    rows = (row.format(f=f, a=a, p=p, n=n) for n, (f, a, p) in enumerate(points))
    return "\n".join([header, *rows])


def matrix(corner, *, turned=False, head="{}", between=","):
    down, top, values = (DRIVE, MHZ, SIGNAL) if turned else (MHZ, DRIVE, SIGNAL.T)
    rows = [[corner, *map(head.format, top)], *np.column_stack([down, values])]
    return "\n".join(between.join(map(str, row)) for row in rows)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "map.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


SHUFFLED = [POINTS[i] for i in np.random.default_rng(1).permutation(len(POINTS))]
LONG = {
    "plain": long(),
    "amplitude inside": long(points=sorted(POINTS)),
    "shuffled": long(points=SHUFFLED),
    "any names": long("x,Frequency (MHz),y", "{p},{f},{a}"),
    "a Rabi frequency": long("Rabi (MHz),detuning (MHz),P1", "{a},{f},{p}"),
    "extras": long(",f_mhz,amp,shots,P,P_err", "{n},{f},{a},100,{p},0.01"),
    "European": long("Title\nf;U;P\nMHz;V;-", "{f};{a};{p}").replace(".", ",").encode("utf-16"),
}
MATRICES = {
    "frequency down": matrix("detuning_mhz"),
    "amplitude down": matrix("amplitude", turned=True),
    "both named": matrix(r"amplitude \ f/MHz", turned=True),
    "both named with a slash": matrix("freq (MHz)/drive", between="\t"),
    "empty corner": matrix("", turned=True),
    "no corner": matrix("", between=" "),
    "zero in the corner": "# a title\n" + matrix("0", between=" "),
    "nan in the corner": matrix("nan", turned=True),
    "top row in a comment": matrix("# f_mhz", between=" "),
    "dressed heads": matrix("detuning (MHz)", head="amp={}"),
    "units in the heads": matrix("drive", turned=True, head="{} MHz"),
    "pandas": matrix("drive").replace("\n", "\ndetuning_mhz,,,,\n", 1),
    "decimal commas": "Map 3\n" + matrix("f (MHz)", between=";").replace(".", ","),
}
FORMS = LONG | MATRICES | {"no header": long("", "{a} {p} {f}")}


@pytest.mark.parametrize("name", FORMS)
def test_saved_forms_give_the_same_map(saved, name):
    data = spectrum.read_map(saved(FORMS[name]), unit="MHz")
    assert list(zip(data.frequency / 1e6, data.amplitude, data.signal, strict=True)) == POINTS


@pytest.mark.parametrize("name", LONG)
def test_read_says_that_it_pools_a_map(saved, name):
    with pytest.warns(UserWarning, match="looks like a map.*read_map"):
        assert spectrum.read(saved(LONG[name])).frequency.size == len(POINTS)


@pytest.mark.parametrize("name", [*MATRICES, "no header"])
def test_read_refuses_a_matrix(saved, name):
    with pytest.raises(ValueError, match="a map.*read_map"):
        spectrum.read(saved(FORMS[name]), unit="MHz")


def test_sweeps_that_narrow_with_the_amplitude_are_a_map(saved):
    path = saved(long(points=[(f / (1 + a), a, p) for f, a, p in POINTS]))
    assert set(spectrum.read_map(path).amplitude) == set(DRIVE)
    with pytest.warns(UserWarning, match="'drive' changes"):
        spectrum.read(path)


def test_repeats_and_slow_drifts_are_no_map(saved):
    assert spectrum.read(saved(long("f_mhz,run,p"))).frequency.size == len(POINTS)
    assert spectrum.read(saved(long("f_mhz,temperature,p", "{n},{a},{p}"))).frequency.size == 28


def test_chosen_columns_and_a_complex_signal(saved):
    path = saved(long("u,v,w,z", "{p},{a},{f},{n}"))
    assert spectrum.read_map(path, unit="MHz", columns=("w", "v", 0)).signal[3] == SIGNAL[0, 3]
    data = spectrum.read_map(saved(long("f_mhz,amplitude,I,Q", "{f},{a},{p},{p}")))
    assert data.iq == pytest.approx(SIGNAL.ravel() * (1 + 1j))
    assert abs(data.signal) == pytest.approx(SIGNAL.ravel() * 2**0.5)


@pytest.mark.parametrize(
    ("name", "sign", "linear"),
    [
        ("P (dBm)", "", 10 ** (DRIVE / 20)),
        ("mW", "", DRIVE**0.5),
        ("power", "", DRIVE),
        ("attenuation_db", "", 10 ** (-DRIVE / 20)),
        ("Drive att.", "", 10 ** (-DRIVE / 20)),
        ("attenuation (dB)", "-", 10 ** (-DRIVE / 20)),
    ],
)
def test_a_power_or_an_attenuation_becomes_an_amplitude(saved, name, sign, linear):
    rows = long(f"f_mhz,{name},population", "{f}," + sign + "{a},{p}")
    for content in rows, matrix(f"f_mhz \\ {name}", head=sign + "{}"):
        with pytest.warns(UserWarning, match="amplitude"):
            data = spectrum.read_map(saved(content))
        for amplitude, row in zip(linear, SIGNAL, strict=True):
            assert data[np.isclose(data.amplitude, amplitude)].signal.tolist() == row.tolist()


@pytest.mark.parametrize(
    "name", ["duration_ns", "Rabi time", "t (µs)", "t_s", "pulseLength [ns]", "flux bias (V)"]
)
def test_a_second_axis_that_is_no_amplitude_is_refused(saved, name):
    for content in long(f"f_mhz,{name},p"), matrix(f"f_mhz \\ {name}"):
        with pytest.raises(ValueError, match=f"{re.escape(name)}' is a (time|flux)"):
            spectrum.read_map(saved(content))


@pytest.mark.parametrize("name", ["Rabi (rad/us)", "amp_40_ns", "drive (V rms)", "in-phase amp"])
def test_an_amplitude_may_mention_another_quantity(saved, name):
    assert set(spectrum.read_map(saved(long(f"f_mhz,{name},p"))).amplitude) == set(DRIVE)


@pytest.mark.parametrize("content", [long(), matrix("f_mhz")], ids=["rows", "matrix"])
def test_a_table_below_a_map_is_passed_over(saved, content):
    with pytest.warns(UserWarning, match="Another table"):
        data = spectrum.read_map(saved(content + "\n\n# counts\n0,6\n1,15\n2,4\n"))
    assert data.signal.tolist() == SIGNAL.ravel().tolist()


def test_missing_cells_of_a_matrix(saved):
    content = matrix("f_mhz").replace(str(SIGNAL[1, 0]), "").replace(str(SIGNAL[3, 6]), "")
    with pytest.warns(UserWarning, match="2 of 28 points .* lines 2, 8"):
        data = spectrum.read_map(saved(content))
    assert data.signal.tolist() == np.delete(SIGNAL, [7, 27]).tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (long("f_mhz,p", "{f},{p}"), "two columns"),
        (long("f_mhz,x,y,p", "{f},{a},{a},{p}"), "the amplitude, but any of 'x', 'y'.*columns="),
        (",1,2,3\n1,0,1,0\n2,1,0,0\n3,0,0,1", "which of its axes"),
        (matrix("f_mhz").replace(",0.5,", ",,", 1), "a number at the head of every row"),
        (matrix("f_mhz").replace(str(SIGNAL[1, 0]), "oops"), "line 2: the signal .* 'oops'"),
        (matrix("f_mhz").replace(str(SIGNAL[1, 0]), "0,5"), "line 2 must have 5 cells"),
    ],
    ids=range(6),
)
def test_messages(saved, content, message):
    with pytest.raises(ValueError, match=message):
        spectrum.read_map(saved(content), unit="MHz")


def test_a_bad_cell_is_named_and_does_not_change_the_kind_of_file(saved):
    with pytest.raises(ValueError, match="line 2: the frequency .* 'about 1'"):
        spectrum.read(saved("f_mhz,I,Q\nabout 1,0.1,0.2\n2,0.5,0.1\n3,0.2,0.3\n4,0.1,0.1"))
    with pytest.raises(ValueError, match="line 9: the frequency .* 'Total'"):
        spectrum.read_map(saved(matrix("f_mhz").rstrip() + "\nTotal,1,2,3,4"))


def test_the_books_recipe_for_an_hdf5_file(tmp_path, monkeypatch):
    recipe = re.search(r"### From an HDF5 file.*?```python\n(.*?)```", source("chapters/fit"), re.S)
    frequency, amplitude = np.linspace(5e9, 5.1e9, 7), np.array([0.1, 0.2, 0.3])
    height = amplitude[:, None] * (np.arange(7) == 3)
    h5py = pytest.importorskip("h5py")  # it comes late to a new Python
    with h5py.File(tmp_path / "sweep.h5", "w") as file:
        file.update(frequency=frequency, amplitude=amplitude, I=0.6 * height, Q=-0.8 * height)
    with pytest.raises(ValueError, match="HDF5.*From an HDF5 file"):
        spectrum.read_map(tmp_path / "sweep.h5")
    monkeypatch.chdir(tmp_path)
    exec(recipe[1], names := {})
    assert names["one_line"].signal == pytest.approx(height[0])
    assert names["whole_map"].signal == pytest.approx(height.ravel())
    assert names["whole_map"].amplitude.tolist() == np.repeat(amplitude, 7).tolist()
