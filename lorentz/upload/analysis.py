"""From the bytes of a file to a fit, and from the fit to files that can be kept."""

import contextlib
import io
import json
import math
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from lorentz import fit, spectrum
from lorentz._checks import Real
from lorentz.spectrum import ExcitationMap, Spectrum
from lorentz.spectrum._errors import IsMapError, IsMapWarning
from lorentz.upload import _advice
from lorentz.upload.settings import KINDS, Settings


@dataclass(frozen=True)
class Analysis:
    """A file's data and their fit, as `analyse` returns them.

    Parameters
    ----------
    name : str
        The file's name.
    settings : Settings
        The fields of the form.
    data : Spectrum or ExcitationMap
        What was read.
    result : Line or Map
        Its fit.
    notes : tuple of str
        The warnings that are not among the result's doubts.

    Examples
    --------
    >>> from lorentz.upload.analysis import analyse
    >>> from lorentz.upload.settings import Settings
    >>> rows = "f_mhz,p\\n" + "".join(f"{f},{4 / (2**f + 2**-f) ** 2}\\n" for f in range(-9, 10))
    >>> analysis = analyse("mine.csv", rows.encode(), Settings("Sech", cut="", area="1"))
    >>> analysis.report.splitlines()[:2]
    ['mine.csv: a line of 19 points', 'pulse      Sech, power 1']
    """

    name: str
    settings: Settings
    data: Spectrum | ExcitationMap
    result: fit.Line | fit.Map
    notes: tuple[str, ...]

    @cached_property
    def curve(self) -> Real:
        """The model at each measured point."""
        if isinstance(self.result, fit.Line):
            return self.result(self.data.frequency)
        assert isinstance(self.data, ExcitationMap)
        return self.result(self.data.frequency, self.data.amplitude)

    @cached_property
    def report(self) -> str:
        """The result as text, with its advice in the terms of the form."""
        kind = "map" if isinstance(self.result, fit.Map) else "line"
        title = f"{self.name}: a {kind} of {self.data.signal.size:,} points"
        notes = [f"Warning: {note}" for note in self.notes]
        pulse = f"{'pulse':11}{self.settings.description}"
        return "\n".join([title, *notes, pulse, str(self._advised)])

    @cached_property
    def _advised(self) -> fit.Line | fit.Map:
        doubts = (fit.Doubt(_advice.text(doubt), kind=doubt.kind) for doubt in self.result.doubts)
        return replace(self.result, doubts=tuple(doubts))

    def as_csv(self) -> str:
        """Return the curves for a spreadsheet.

        Returns
        -------
        str
            The data, the model and the residuals, with the report above them as comments.
        """
        columns = {"frequency_hz": self.data.frequency}
        if isinstance(self.data, ExcitationMap):
            columns["amplitude"] = self.data.amplitude
        signal = self.data.signal
        columns |= {"signal": signal, "model": self.curve, "residual": signal - self.curve}
        text = io.StringIO()
        text.writelines(f"# {line}\n" for line in self.report.splitlines())
        table, header = np.column_stack(list(columns.values())), ",".join(columns)
        np.savetxt(text, table, "%.14g", ",", header=header, comments="")
        return text.getvalue()

    def as_json(self) -> str:
        """Return the numbers for a program.

        Returns
        -------
        str
            The settings, and the fitted numbers in SI units. What is infinite is null.
        """
        names = [field.name for field in fields(self.result) if not field.name.startswith("_")]
        numbers = {name: getattr(self._advised, name) for name in names}
        if isinstance(self.result, fit.Line):
            try:
                numbers |= {n: getattr(self.result, n) for n in ("linewidth", "linewidth_error")}
            except ValueError:  # an even area
                numbers |= {"linewidth": None, "linewidth_error": None}
        numbers = _finite(numbers)
        record = {"file": self.name, "settings": asdict(self.settings), "warnings": self.notes}
        return json.dumps(record | {"fit": numbers}, indent=2, ensure_ascii=False, default=str)


def analyse(
    name: str, content: bytes, settings: Settings, progress: fit.Progress = False
) -> Analysis:
    """Read and fit a file, as the form does.

    Parameters
    ----------
    name : str
        The file's name, for the report.
    content : bytes
        The file, of at most 5 MB.
    settings : Settings
        The fields of the form.
    progress : bool or callable
        As in `fit.line`.

    Returns
    -------
    Analysis

    Raises
    ------
    ValueError
        If there is no fit, with the reason.

    Examples
    --------
    >>> from lorentz.upload.analysis import analyse
    >>> from lorentz.upload.settings import Settings
    >>> rows = "f_mhz,p\\n" + "".join(f"{f},{4 / (2**f + 2**-f) ** 2}\\n" for f in range(-9, 10))
    >>> line = analyse("mine.csv", rows.encode(), Settings("Sech", cut="", area="1")).result
    >>> round(line.width * 1e9)
    70
    """
    result: fit.Line | fit.Map
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", fit.FitWarning)  # the result carries them
        path = Path(folder) / "upload"
        path.write_bytes(content)
        data = _read(path, settings)
        if isinstance(data, ExcitationMap):
            result = fit.excitation_map(data, **settings.for_fit(True), progress=progress)
        else:
            result = fit.line(data, **settings.for_fit(False), progress=progress)
    notes = tuple(_advice.text(warning.message) for warning in caught)
    return Analysis(name, settings, data, result, notes)


def _read(path: Path, settings: Settings) -> Spectrum | ExcitationMap:
    """Read a line or a map, as the settings say or else as the file looks."""
    _, only_line, only_map = (settings.kind == kind for kind in KINDS)
    options = settings.for_reader()
    if only_line:
        return spectrum.read(path, **options)
    has_amplitude = isinstance(options["columns"], dict) and "amplitude" in options["columns"]
    if not (only_map or has_amplitude):
        with contextlib.suppress(IsMapError, IsMapWarning), warnings.catch_warnings():
            warnings.simplefilter("error", IsMapWarning)
            return spectrum.read(path, **options)
    return spectrum.read_map(path, **options)


def _finite(value: Any) -> Any:
    """JSON has no infinity, and no NaN."""
    if isinstance(value, Mapping):
        return {name: _finite(entry) for name, entry in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value
