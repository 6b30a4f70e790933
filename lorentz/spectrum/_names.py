"""What the name of a column says about it. Each pattern has examples above it."""

import re

from lorentz.spectrum._errors import UnitError
from lorentz.spectrum._table import quote

EXPONENTS = {"hz": 0, "khz": 3, "mhz": 6, "ghz": 9, "thz": 12}
HEADER_EXAMPLE = "a header such as 'frequency_mhz,probability'"


def _pattern(*parts: str, words: str = "") -> re.Pattern[str]:
    """Find any of `parts` anywhere in a name, or any of `words` with no letter on either side."""
    alone = [rf"(?<![a-zµμ])(?:{words})(?![a-z])"] if words else []
    return re.compile("|".join([*parts, *alone]), re.I)


# "f (GHz)", "FreqMHz"
_HERTZ = _pattern(
    r"(?:(?<=freq)|(?<=frequency)|(?<=detuning))[kmgt]?hz(?![a-z])", words="[kmgt]?hz"
)
# "drive_freq", "Detuning", "ν"
FREQUENCY = _pattern("fr[eé]q", "detun", r"^(f|nu|ν|delta|δ)(?![a-z])")
# The whole of "Frequency (MHz)" or "detuning in kHz", but not of "readout_freq_ghz"
_PLAIN_FREQUENCY = _pattern(r"\W*(fr[eé]q[a-z]*|detuning)[\W_]*(in )?([kmgt]?hz)?\W*")
# "omega", "detuning (rad/s)", "2π MHz"
_ANGULAR = _pattern("angular", "omega", "ω", r"2 ?\*? ?(pi|π)", words="[kmg]?rad")
# "Probability", "P1", "excited population", but not "probe"
PROBABILITY = _pattern("prob(?!e)", "popul", "excit", words="p|pe|pop")
# Those of them that no count could be called
FRACTION = _pattern("prob(?!e)", "popul")
# "P (%)", "population_pct"
PERCENT = _pattern("%", "per ?cent", "pct")
# "counts", "n_excited"
COUNTS = _pattern("shots", "count", r"(?<![a-z])(n|num|number)[ _]")
# "shots", "n_shots", "Repetitions"
SHOTS = _pattern("shots", "repetitions", words="n?reps|n?trials")
# "Signal (mV)", "population (a.u.)", "PL (kcps)"
INSTRUMENT_UNIT = _pattern(r"a\.u", words="[mµμun]?v|volts?|arb|au|k?cps|adc|dbm?")
# "I (V)" and "Q (V)", "Re(S21)" and "Im(S21)"
IN_PHASE = _pattern("in[ _-]?phase", words="i|re|real")
QUADRATURE = _pattern("quadrature", words="q|im|imag|imaginary")
# "Magnitude0 (V)", "|S21|" and "Phase (deg)"
MAGNITUDE = _pattern("magn", r"\|.+\|", words="mag|abs|r")
PHASE = _pattern("(?<!in)(?<!in[ _-])phase", "angle", words="arg|phi|theta")
DEGREES, RADIANS = _pattern("deg", "°"), _pattern("radian", words="rad")
# "P_err", "std", "dP"
ERROR = _pattern(
    "err(or)?s?",
    "std(ev)?",
    "standard",
    "deviation",
    "sigma",
    "σ",
    "uncert[a-z]*",
    "(delta|δ|^d)(?=[ _]?p(?![a-z]))",
    words="sd|sem|unc",
)
# "index", "Unnamed: 0", "fit"
_BOOKKEEPING = _pattern(
    "variance", "^(#|n|i|unnamed.*|)$", words="var|fit|model|index|idx|row|id|no"
)
# "run", "Repeat no.": a column that numbers the sweeps of one line
REPEAT = _pattern(r"^(rep|repeat|repetition|run|trial|iteration|shot)([\W_]*(no|id|index))?\W*$")
# "Rabi freq (MHz)", "amp", "drive amplitude"
AMPLITUDE = _pattern("rabi", "amplitude", words="amp|ampl|gain")
# "power (mW)", "P (dBm)"
POWER, WATTS, DECIBELS = _pattern("power"), _pattern(words="[mµμu]?w"), _pattern(words="dbm?")
# "attenuation_db", "Att (dB)", "insertion loss"
ATTENUATION = _pattern("atten", words="att|attn|loss")
# "duration_ns", "Rabi time", "t (µs)", "t_s"
_TIME = _pattern(
    "duration", "delay", "time", "length", words="tau|[nµμum]s|sec|(?<=[(\\[_])s(?![\\w.])"
)
# "Rabi (rad/µs)", "amp_at_40_ns": a time in the name of something else
_RATE_OR_SIZE = _pattern(r"(rad|1) ?/|\d[ _]?[nµμum]?s", "ampl", "power", words="amp|area|per")
# "flux bias (V)", "phase_deg", "Temperature (mK)"
_OTHER_QUANTITY = _pattern("flux", "bias", "phase", "temperature")
# Something that was set, and not measured: the three above, "duration", "area"
SETTING = _pattern(AMPLITUDE.pattern, "power", "duration", words="area|[mµμu]?w|dbm")
# A cell of a row of units: "MHz", "(mV)", "counts", "arb. units"
_UNIT_CELL = _pattern(
    r"[kmgt]?hz|%|percent|[mµμun]?[vw]|volts?|dbm?|deg(rees?)?|°|rad(ians?)?|counts?(/s)?|k?cps"
    r"|a\.? ?u\.?|arb\.?( ?u(nits?|\.)?)?"
)
# The cell of a column without a unit: "-", "[–]", "1"
_NO_UNIT = _pattern(r"[-–—−]*|1|none|n/?a")


def is_unit(cell: str) -> bool:
    return bool(_UNIT_CELL.fullmatch(cell.strip("()[] ")))


def is_no_unit(cell: str) -> bool:
    return bool(_NO_UNIT.fullmatch(cell.strip("()[] ")))


def is_aside(name: str) -> bool:
    """Whether the column is neither swept nor measured: an error, an index or a setting."""
    return any(pattern.search(name) for pattern in (ERROR, _BOOKKEEPING, SETTING))


def other_quantity(name: str) -> str:
    """What the name says that a map's second axis is, if it cannot be the strength of the drive."""
    if _TIME.search(name) and not _RATE_OR_SIZE.search(name):
        return "a time"
    is_drive = any(pattern.search(name) for pattern in (AMPLITUDE, POWER, ATTENUATION))
    found = None if is_drive else _OTHER_QUANTITY.search(name)
    return f"a {found[0].lower()}" if found else ""


def is_auxiliary(name: str) -> bool:
    """Whether the column is an error, a number of shots or an index."""
    return any(pattern.search(name) for pattern in (ERROR, SHOTS, _BOOKKEEPING))


def frequency_rank(name: str) -> int:
    """How surely this is the swept column. Any unit makes a rival, unless one name is plain."""
    if is_aside(name):
        return 0
    if _PLAIN_FREQUENCY.fullmatch(name):
        return 3
    return 2 if _HERTZ.search(name) else int(bool(FREQUENCY.search(name)))


def is_error_of(name: str, signal: str) -> bool:
    """Whether `name` is like "error" or "P_err" beside "P1", and not like "freq_err"."""
    plain = re.sub(r"[(\[].*?[)\]]|%", "", ERROR.sub("", name)).lower()
    stems = [stem for stem in re.split(r"[\W_]+", plain) if stem not in ("", "of", "y", "dev")]
    return bool(ERROR.search(name)) and all(stem in signal.lower() for stem in stems)


def unit_exponent(unit: str) -> int:
    """The power of ten of a unit that the caller gave, in any case but that of millihertz."""
    if str(unit).lower() not in EXPONENTS or unit == "mHz":
        raise ValueError(f"unit must be Hz, kHz, MHz, GHz or THz, got {unit!r}")
    return EXPONENTS[unit.lower()]


def exponent(name: str, unit: str | None) -> int:
    """The power of ten that turns the frequency column into Hz."""
    if _ANGULAR.search(name) and not re.search(r"/ ?\(?2 ?\*? ?(pi|π)", name, re.I):
        raise ValueError(
            f"the column {quote(name)} looks like an angular frequency. Divide it by 2π, and "
            "name it with its unit, as in 'frequency_mhz'."
        )
    if re.search(r"1e[-+]?\d|10 ?(\^|\*\*|[⁰¹²³⁴-⁹])|\d\s*[kmgt]?hz", name, re.I):
        raise ValueError(
            f"the column {quote(name)} has a factor or an offset in its name. Apply it to the "
            "numbers, and name the column with a plain unit, as in 'frequency_mhz'."
        )
    joined = re.sub(r"(?<![a-z])([kmgtµμu])[ _.-]+(?=hz)", r"\1", name, flags=re.I)  # "k Hz"
    joined = re.sub(r"(kilo|mega|giga|tera|milli|micro)[ _.-]+", r"\1", joined, flags=re.I)
    found = {match.lower() for match in _HERTZ.findall(joined) if match != "mHz"}
    if unit is not None and found - {unit.lower()}:
        raise UnitError(
            f"unit must agree with the column {quote(name)}, got {unit!r}.",
            "Leave unit out, or correct the header.",
        )
    if unit is None and len(found) != 1:
        cause = f"the column {quote(name)} names no clear" if name else "the file names no"
        raise UnitError(
            f"{cause} unit of frequency.",
            f"Pass unit='MHz' (or Hz, kHz, GHz, THz), or use {HEADER_EXAMPLE}.",
        )
    return EXPONENTS[(unit or found.pop()).lower()]
