"""What the readers raise and warn of, where the remedy is an argument or another call."""


class _Advised(Exception):
    """Keeps what was found apart from the advice in Python, so that a form can give its own."""

    def __init__(self, finding: str, advice: str = "") -> None:
        super().__init__(finding, advice)
        self.finding = finding

    def __str__(self) -> str:
        return " ".join(self.args).strip()


class ReadError(_Advised, ValueError):
    """The file can be read another way. `finding` is the message without its advice."""


class UnitError(ReadError):
    """The unit of frequency is not known, or the one given is not the header's."""


class ColumnsError(ReadError):
    """The columns must be chosen, or cannot be as they were chosen."""


class IsMapError(ReadError):
    """A line was asked for, and the file holds a map."""


class IsLineError(ReadError):
    """A map was asked for, and the file holds a line."""


class HDF5Error(ReadError):
    """The file is HDF5, whose arrays must be picked out with h5py."""


class IsMapWarning(_Advised, UserWarning):
    """A map was read as one line."""
