"""What a fit says when it cannot vouch for a number, or has none to give."""

from collections.abc import Iterable
from typing import Self


class Doubt(str):
    """A reason to distrust a fit. Its text is for people, and its `kind` for programs.

    Parameters
    ----------
    finding : str
        What was seen, with any advice that does not depend on how the fit was called.
    advice : str
        What to pass to the fit. The text is the finding and then the advice.
    kind : str or None
        If the residuals are not noise, their likeliest cause: ``"area"``, ``"width"``,
        ``"stark"`` or ``"dephasing"`` for a number that is held wrongly, ``"slope"``,
        ``"drift"``, ``"stray_point"``, ``"two_lines"``, ``"fringes"``, ``"saturated"``, or
        ``"misfit"`` if none is found. Otherwise one of these:

        - ``"impossible"``: the data ask for more than a readout can give.
        - ``"rivals"``: other values fit about as well.
        - ``"area_bounded"``: the area cannot be told from the contrast, as for a weak pulse.
        - ``"bound"``: a number ends on one of its bounds, or T2 on 2 T1.
        - ``"search_limit"``: the area is near the largest that was tried.
        - ``"imprecise"``: a number is so poorly known that its error misleads.
        - ``"errors_too_large"``: the stated errors are far above the scatter.
        - ``"anharmonicity"``: the field is out of the range of the model of a transmon.
        - ``"units"``: the frequencies may not be in Hz.
    about : tuple of str, or None
        The numbers whose errors may mislead, by their names in the result. This and `kind` are
        None in a result from a release that did not store them.

    Examples
    --------
    >>> from lorentz.fit import Doubt
    >>> doubt = Doubt("The baseline drifts.", "Try drift=True.", kind="drift")
    >>> doubt.kind, doubt
    ('drift', 'The baseline drifts. Try drift=True.')
    """

    __module__ = "lorentz.fit"

    finding: str
    advice: str
    kind: str | None
    about: tuple[str, ...] | None

    def __new__(
        cls,
        finding: str,
        advice: str = "",
        *,
        kind: str | None = None,
        about: Iterable[str] | None = None,
    ) -> Self:
        doubt = super().__new__(cls, f"{finding} {advice}".strip())
        doubt.finding, doubt.advice, doubt.kind = finding, advice, kind
        doubt.about = None if about is None else tuple(about)
        return doubt


class FitWarning(UserWarning):
    """The warning that a fit gives for each of its doubts. ``args[0]`` is the `Doubt`.

    Examples
    --------
    A script that reads ``result.doubts`` can silence them:

    >>> import warnings
    >>> from lorentz.fit import FitWarning
    >>> with warnings.catch_warnings(action="ignore", category=FitWarning):
    ...     warnings.warn("unseen", FitWarning)
    """

    __module__ = "lorentz.fit"


class FitError(ValueError):
    """The data hold no line, or do not determine it.

    Parameters
    ----------
    finding, advice : str
        As in `Doubt`.
    kind : str or None
        ``"no_line"``, ``"unresolved"``, ``"undetermined"``, ``"not_converged"``,
        ``"saturated"``, or ``"units"`` if the numbers given cannot all be in SI units.

    Examples
    --------
    >>> import lorentz
    >>> from lorentz import fit, spectrum
    >>> flat = spectrum.Spectrum([5e9 + 1e6 * n for n in range(10)], [0.1] * 10)
    >>> try:
    ...     fit.line(flat, lorentz.Rectangular())
    ... except fit.FitError as error:
    ...     print(error.kind)
    no_line
    """

    __module__ = "lorentz.fit"  # where a traceback should send the reader

    def __init__(self, finding: str = "", advice: str = "", *, kind: str | None = None) -> None:
        super().__init__(f"{finding} {advice}".strip())
        self.finding, self.advice, self.kind = finding, advice, kind
